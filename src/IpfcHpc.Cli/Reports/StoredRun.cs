using IpfcHpc.Cases;
using IpfcHpc.Cli.Pictures;
using IpfcHpc.Runs;
using IpfcHpc.Storage;

namespace IpfcHpc.Cli.Reports;

/// <summary>What can be read of a run's folder, however the run ended.</summary>
/// <param name="Folder">Its folder.</param>
/// <param name="Spec">Its case.</param>
/// <param name="Summary">Null if it was killed before it wrote one.</param>
/// <param name="History">Its rows, or enough of them to draw.</param>
/// <param name="States">The snapshots by time, and then the final state or else the newest checkpoint.</param>
internal sealed record StoredRun(
    RunFolder Folder,
    CaseSpec Spec,
    RunSummary? Summary,
    IReadOnlyList<HistoryRow> History,
    IReadOnlyList<StateReader> States
)
{
    /// <summary>The name of its folder.</summary>
    public string Label => Path.GetFileName(Path.TrimEndingDirectorySeparator(Path.GetFullPath(Folder.Root)));

    public static StoredRun Open(RunFolder folder, Action<string> warn)
    {
        if (folder.Root is "" || !File.Exists(folder.Case))
            throw new BadInputException(
                $"{folder.Root} is not the folder of a run: it has no case.toml. Give the folder that 'ipfc run' printed."
            );
        IEnumerable<StateReader> Readable(IEnumerable<string> paths) =>
            paths
                .Select(path =>
                {
                    try
                    {
                        return StateReader.Open(path);
                    }
                    catch (BadInputException e) when (StateReader.IsDamage(e))
                    {
                        warn($"{e.Message} It is left out.");
                        return null;
                    }
                })
                .OfType<StateReader>();

        var summary = RunSummary.Read(folder);
        string[] final = File.Exists(folder.Final) ? [folder.Final] : [];
        var candidates =
            summary?.Text("status") == "completed"
                ? final.Concat(Checkpoints.In(folder))
                : Checkpoints.In(folder).Concat(final);
        var states = Readable(RunFolder.Files(folder.Snapshots, "t*.h5"))
            .Concat(Readable(candidates).Take(1))
            .OrderBy(state => state.Header.Time)
            .GroupBy(state => state.Header.Time)
            .Select(same => same.Last());
        return new StoredRun(
            folder,
            CaseReader.Load(folder.Case, []),
            summary,
            File.Exists(folder.History) ? HistoryCurve.Read(folder.History) : [],
            [.. states]
        );
    }
}
