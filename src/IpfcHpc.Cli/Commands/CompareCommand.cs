using System.Globalization;
using CommandLine;
using IpfcHpc.Cli.Pictures;
using IpfcHpc.Cli.Reports;
using IpfcHpc.Cli.Terminal;
using IpfcHpc.Parallel;
using IpfcHpc.Platform;
using IpfcHpc.Runs;
using IpfcHpc.Storage;

namespace IpfcHpc.Cli.Commands;

[Verb("compare", HelpText = "Draws the energies of several runs, or their differences from a reference run.")]
[Manual("ipfc compare RUN_DIR...", "ipfc compare runs/steps-64 runs/steps-128 --reference runs/steps-2048")]
internal sealed class CompareCommand : ViewCommand
{
    /// <summary>Differences are small, so far more modes count than in a picture of φ.</summary>
    private const double DroppedShare = 1e-11;

    private const string Energies = "energies.png",
        EnergyDifferences = "energy-differences.png";

    [Value(0, MetaName = "RUN_DIR", Min = 1, Hidden = true)]
    public IEnumerable<string> Folders { get; set; } = [];

    [Option(
        "reference",
        MetaValue = "RUN_DIR",
        HelpText = "Draws differences from this run: in energy, and in φ at the times where both have a state."
    )]
    public string? Reference { get; set; }

    [Option(
        "out",
        MetaValue = "DIR",
        HelpText = "For comparison.csv and the pictures, which replace earlier ones. Default: runs/comparison."
    )]
    public string Out { get; set; } = Path.Combine("runs", "comparison");

    protected override int Execute()
    {
        Ranks.OnRoot(Compare);
        return ExitCode.Done;
    }

    /// <summary>The names of the runs' folders, with a number after those that are alike.</summary>
    private static Dictionary<StoredRun, string> Labels(List<StoredRun> runs) =>
        runs.GroupBy(run => run.Label)
            .SelectMany(alike => alike.Select((run, i) => (run, i == 0 ? run.Label : $"{run.Label} ({i + 1})")))
            .ToDictionary();

    private static string PictureName(string label, double time) =>
        $"{label}-{Path.ChangeExtension(RunFolder.SnapshotName(time), "png")}";

    /// <summary>The names of the pictures that may have been written with an earlier table.</summary>
    private static List<string> PicturesOf(string table)
    {
        List<string> names = [Energies, EnergyDifferences];
        foreach (var line in File.ReadLines(table))
        {
            // Only the first cell, the label, can hold commas and quotes.
            if (
                line.Split(',') is [.. var parts, var cell, _, _, not ""]
                && double.TryParse(cell, CultureInfo.InvariantCulture, out var time)
            )
                names.Add(Path.GetFileName(PictureName(string.Join(',', parts).Trim('"').TrimStart('\''), time)));
        }

        return names;
    }

    private void Compare()
    {
        var runs = Folders.Select(folder => StoredRun.Open(new RunFolder(folder), Messages.Warning)).ToList();
        var reference = Reference is null ? null : StoredRun.Open(new RunFolder(Reference), Messages.Warning);
        if (runs.Append(reference).FirstOrDefault(run => run?.History.Count == 0) is { } empty)
            throw new BadInputException(
                $"{empty.Folder.History} has no rows, so there is nothing to compare. Finish that run."
            );
        if (reference is null)
            WarnOfUnusedWindow("φ is compared only with a --reference");
        var labels = Labels(runs);
        var pictures = new Dictionary<string, byte[]>
        {
            [reference is null ? Energies : EnergyDifferences] = HistoryPictures
                .Compared(runs.ConvertAll(run => (labels[run], run.History)), reference?.History)
                .Png(),
        };

        var rows = new List<object?[]>();
        foreach (var run in runs)
        {
            var differences = reference is null ? [] : Differences(run, labels[run], reference, pictures).ToList();
            var last = run.History[^1];
            foreach (var time in differences.Select(entry => entry.Time).Append(last.Time).Distinct())
            {
                var energy = run.History.EnergyAt(time);
                rows.Add([
                    labels[run],
                    time,
                    energy,
                    energy - (reference is null ? double.NaN : reference.History.EnergyAt(time)),
                    differences
                        .Where(entry => entry.Time == time)
                        .Select(entry => entry.Largest)
                        .DefaultIfEmpty(double.NaN)
                        .First(),
                ]);
            }
        }

        string[] header = ["run", "time", "energy", "energy_difference", "largest_phi_difference"];
        Replace(CsvText.Of(header, rows), pictures);
        TextTable.Print([
            header,
            .. rows.Select(row =>
                row.Select(
                        (cell, column) =>
                            cell is double value
                                ? double.IsFinite(value)
                                    ? Units.Rounded(value, column < 3 ? 13 : 3)
                                    : ""
                                : $"{cell}"
                    )
                    .ToArray()
            ),
        ]);
        Note($"wrote {Path.Combine(Out, "comparison.csv")} and the pictures");
    }

    private void Replace(string csv, Dictionary<string, byte[]> pictures)
    {
        var table = OutputFile.Table(Path.Combine(Out, "comparison.csv"), "run,time,energy,energy_difference,");
        OutputFile Picture(string name) => OutputFile.Picture(Path.Combine(Out, name));
        Directory.CreateDirectory(Out is "" ? "." : Out);
        foreach (var old in table.IsOwn ? PicturesOf(table.Path) : [])
            Picture(old).Remove();
        table.WriteText(csv, Messages.Warning);
        foreach (var (name, png) in pictures)
            Picture(name).WriteBytes(png, Messages.Warning);
    }

    /// <summary>Adds a picture for each time at which both runs have a state.</summary>
    private IEnumerable<(double Time, double Largest)> Differences(
        StoredRun run,
        string label,
        StoredRun reference,
        Dictionary<string, byte[]> pictures
    )
    {
        foreach (var state in run.States)
        {
            var (time, dimension) = (state.Header.Time, state.Header.Lattice.Dimension);
            if (
                reference.States.FirstOrDefault(other =>
                    Math.Abs(other.Header.Time - time) <= 1e-12 * time && other.Header.Lattice.Dimension == dimension
                )
                is not { } partner
            )
                continue;
            var view = ViewOf(partner.Header);
            var peaks = state.Peaks(DroppedShare, View.MostPeaks);
            if (FalsePattern.InPicture(peaks, view) is { } aliasing)
                Messages.Warning($"{state.Path}: {aliasing}");
            var mine = view.Values(peaks);
            var theirs = view.Values(partner.Peaks(DroppedShare, View.MostPeaks));
            double[][] difference = [.. mine.Zip(theirs, (a, b) => a.Zip(b, (x, y) => x - y).ToArray())];
            pictures[PictureName(label, time)] = StatePictures
                .Difference(difference, view, $"{label} − {reference.Label}, t = {Units.Rounded(time, 6)}")
                .Png();
            yield return (time, difference.Max(row => row.Max(Math.Abs)));
        }
    }
}
