using CommandLine;
using IpfcHpc.Cli.Pictures;
using IpfcHpc.Cli.Reports;
using IpfcHpc.Cli.Terminal;
using IpfcHpc.Parallel;
using IpfcHpc.Phases;
using IpfcHpc.Phases.Diagram;
using IpfcHpc.Platform;

namespace IpfcHpc.Cli.Commands;

[Verb("phases", HelpText = "Searches for the lowest phase, and traces its boundaries over one or two parameters.")]
[Manual(
    "ipfc phases CASE... [--vary KEY=FROM:TO]...",
    "ipfc phases five-scales.toml --vary model.epsilon=-2:1 --vary model.alpha=0.5:3"
)]
internal sealed class PhasesCommand : ResumableCommand
{
    [Value(0, MetaName = "CASE", Min = 1, Hidden = true)]
    public IEnumerable<string> Cases { get; set; } = [];

    [Option("vary", MetaValue = "KEY=FROM:TO", HelpText = "A key and its range. Once, twice, or not at all.")]
    public IEnumerable<string> Vary { get; set; } = [];

    [Option(
        "starts",
        MetaValue = "N",
        HelpText = "Random starts on each case's lattice, at each point. Default: 300, or 100 with one --vary "
            + "and 30 with two."
    )]
    public int? Starts { get; set; }

    [Option("seed", MetaValue = "N", HelpText = "Of the random starts. Default: 1.")]
    public long Seed { get; set; } = 1;

    protected override int Execute()
    {
        var options = Options("task");
        var request = new PhaseRequest(
            [.. Cases.Select(path => (path, ReadCaseText(path)))],
            [.. Overrides],
            [.. Vary.Select(VariedKey.Parse)],
            Starts is { } starts ? InRange(starts, 1, 1_000_000, "starts") : null,
            InRange(Seed, 0, long.MaxValue, "seed")
        );
        using var search = new PhaseSearch(request, Ranks, options);
        try
        {
            var result = search.Run();
            var pictures = PhasePictures.Draw(result, search.Workshop);
            options.OnProgress?.Invoke(1, search.Workshop.Done + search.Workshop.Recalled);
            Ranks.OnRoot(() => Conclude(search, result, pictures));
            return ExitCode.Done;
        }
        catch (OperationCanceledException)
        {
            Note($"stopped early, after {Units.Count(search.Workshop.Done, "task")}. Add --resume to go on.");
            return ExitCode.Stopped;
        }
    }

    private void Conclude(PhaseSearch search, PhaseResult result, PhasePictures pictures)
    {
        var (folder, map) = (search.Folder, result.Map);
        folder.Diagram.WriteBytes(pictures.Diagram, Messages.Warning);
        folder.Report.WriteText(PhaseReport.Page(result, pictures), Messages.Warning);
        PhaseTables.Write(folder, result, Messages.Warning);

        TextTable.Print(PhaseText.Phases(result));
        if (map.Keys.Length == 1 && map.Borders.Count > 0)
            TextTable.Print([
                ["", "", "", ""],
                .. PhaseText.Borders(map),
            ]);
        if (map.TriplePoints.Count > 0)
            TextTable.Print([
                ["", "", ""],
                .. PhaseText.TriplePoints(map),
            ]);
        foreach (var warning in PhaseText.Warnings(result))
            Messages.Warning(warning);
        var recalled = search.Workshop.Recalled > 0 ? $", {search.Workshop.Recalled} tasks from the journal" : "";
        Note(
            $"{Units.Count(map.Starts, "start")} at {Units.Count(map.Searched.Count, "point")}{recalled}. A "
                + "search is no proof that nothing is lower."
        );
        Note($"wrote {folder.Report.Path}, with the tables and the diagram beside it");
    }
}
