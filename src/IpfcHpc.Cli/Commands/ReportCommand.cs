using CommandLine;
using IpfcHpc.Cli.Reports;
using IpfcHpc.Cli.Terminal;
using IpfcHpc.Parallel;
using IpfcHpc.Runs;
using IpfcHpc.Storage;
using IpfcHpc.Studies;

namespace IpfcHpc.Cli.Commands;

[Verb("report", HelpText = "Draws a run's pictures, and one self-contained report.html.")]
[Manual("ipfc report RUN_DIR", "ipfc report runs/five-scales --width 30")]
internal sealed class ReportCommand : ViewCommand
{
    [Value(0, MetaName = "RUN_DIR", Required = true, Hidden = true)]
    public string Folder { get; set; } = "";

    [Option(
        "stability",
        HelpText = "Adds the final state's lowest Hessian eigenvalues. That takes the memory of 'inspect --stability'."
    )]
    public bool Stability { get; set; }

    protected override int Execute()
    {
        using var folder = new RunFolder(Folder);
        var run = Ranks.Together(() => Job.IsRoot ? StoredRun.Open(folder, Messages.Warning) : null);
        var final = Stability ? Ranks.Together(() => StateReader.Open(folder.Final)) : null;
        var inspection = final is null
            ? null
            : Inspection.Of(
                final,
                Continuation.StoredCase(final),
                InspectCommand.UsualEigenvalues,
                Ranks,
                new RunOptions { OnWarning = Messages.Warning }
            );
        Ranks.OnRoot(() => RunReport.Write(run!, inspection?.Stability, header => ViewOf(header), Messages.Warning));
        TextTable.Print([
            [Path.GetFullPath(folder.Report)],
        ]);
        return ExitCode.Done;
    }
}
