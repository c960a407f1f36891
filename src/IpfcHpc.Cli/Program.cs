using IpfcHpc;
using IpfcHpc.Cli.Commands;
using IpfcHpc.Cli.Terminal;
using IpfcHpc.Platform;

RuntimeSettings.RestartIfNeeded(args, isSearch: args is ["phases", ..]);
RuntimeSettings.RemoveDiagnosticFiles();

// A signal must find its handler in place, even while MPI is starting.
using var signals = args is ["run" or "relax" or "sweep" or "phases", ..] ? StopSignals.Listen() : null;
return StartupProfile.Around(args, () => Job.Run(() => Arguments.Parse(args)?.Run() ?? ExitCode.Done, Messages.Error));
