using CommandLine;
using IpfcHpc.Cli.Pictures;
using IpfcHpc.Cli.Terminal;
using IpfcHpc.Parallel;
using IpfcHpc.Platform;
using IpfcHpc.Runs;
using IpfcHpc.Storage;
using IpfcHpc.Studies;

namespace IpfcHpc.Cli.Commands;

[Verb("converge", HelpText = "Measures a scheme's errors and its observed order.")]
[Manual(
    "ipfc converge CASE --steps LIST --reference N",
    "ipfc converge accuracy.toml --steps 32,64,128 --reference 2048"
)]
internal sealed class ConvergeCommand : SolverCommand
{
    [Value(0, MetaName = "CASE", Required = true, Hidden = true)]
    public string Case { get; set; } = "";

    [Option(
        "steps",
        Required = true,
        MetaValue = "LIST",
        HelpText = "The numbers of steps to compare, with commas between them."
    )]
    public string Steps { get; set; } = "";

    [Option(
        "reference",
        Required = true,
        MetaValue = "N",
        HelpText = "The steps of the run that they are compared with."
    )]
    public int Reference { get; set; }

    [Option(
        "out",
        MetaValue = "DIR",
        HelpText = "Where convergence.csv and convergence.png go. Default: runs/<case name>."
    )]
    public string? Out { get; set; }

    [Option("overwrite", HelpText = "Replaces an earlier table.")]
    public bool Overwrite { get; set; }

    protected override int Execute()
    {
        var steps = Counts(Steps, "steps");
        if (Reference <= steps[^1])
            throw new BadInputException(
                $"--reference {Reference} is no finer than --steps {steps[^1]}. Give it several times as many."
            );
        Overrides = Overrides.Append($"time.steps={Reference}");
        var spec = Load(Case);
        var folder = Out is null or "" ? RunFolder.DefaultFor(spec) : Out;
        var table = Path.Combine(folder, "convergence.csv");
        Ranks.OnRoot(() => RefuseToReplace(table, Overwrite));
        if (Convergence.Measure(spec, steps, Reference, Ranks, Options()) is not { } rows)
            return ExitCode.Diverged;

        string[] header = ["steps", "error", "grid_error", "order"];
        static string Error(double value) => double.IsFinite(value) ? $"{value:0.0000e+0}" : "diverged";
        TextTable.Print([
            header,
            .. rows.Select(row =>
                new[] { $"{row.Steps}", Error(row.Error), Error(row.GridError), $"{row.Order:0.00}" }
            ),
        ]);
        Ranks.OnRoot(() =>
        {
            Directory.CreateDirectory(folder);
            DurableFile.WriteText(
                table,
                CsvText.Of(header, rows.Select(row => new object?[] { row.Steps, row.Error, row.GridError, row.Order }))
            );
            StudyPictures
                .Convergence(rows, $"{spec.Name}: {spec.Time!.Scheme} against {Reference} steps")
                .Save(Path.Combine(folder, "convergence.png"));
        });
        Note($"wrote {table} and its plot");
        return rows.TrueForAll(row => double.IsFinite(row.Error)) ? ExitCode.Done : ExitCode.Diverged;
    }
}
