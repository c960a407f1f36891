using CommandLine;

namespace IpfcHpc.Cli.Commands;

[Verb("relax", HelpText = "Finds a stationary state directly.")]
[Manual("ipfc relax CASE", "ipfc relax five-scales.toml --target stationary --set initial.rings=0.135")]
internal sealed class RelaxCommand : RunCommand
{
    [Option(
        "target",
        MetaValue = "NAME",
        HelpText = "minimum (L-BFGS; the default) or stationary (Newton-Krylov, which also finds saddles)."
    )]
    public string? Target { get; set; }

    protected override int Execute()
    {
        if (Target is not null)
            Overrides = Overrides.Append($"relax.target={Target}");
        return Solve(Load(Case).For(relaxing: true), Options("iteration"));
    }
}
