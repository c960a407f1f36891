using IpfcHpc.Cases;
using IpfcHpc.Runs;
using IpfcHpc.Storage;

namespace IpfcHpc.Cli.Reports;

/// <summary>What can be read of a run's folder, however the run ended.</summary>
/// <param name="Folder">Its folder.</param>
/// <param name="Spec">Its case.</param>
/// <param name="Summary">Null if it was killed before it wrote one.</param>
/// <param name="History">Thinned evenly, where it is very long. The first and last rows are kept.</param>
/// <param name="States">The snapshots by time, and then the final state or else the newest checkpoint.</param>
internal sealed record StoredRun(RunFolder Folder, CaseSpec Spec, RunSummary? Summary, IReadOnlyList<HistoryRow> History, IReadOnlyList<StateReader> States)
{
    private const int MostRows = 20_000;

    /// <summary>The name of its folder.</summary>
    public string Label => Path.GetFileName(Path.TrimEndingDirectorySeparator(Path.GetFullPath(Folder.Root)));

    public static StoredRun Open(RunFolder folder, Action<string> warn)
    {
        if (folder.Root is "" || !File.Exists(folder.Case))
            throw new BadInputException($"{folder.Root} is not the folder of a run: it has no case.toml. Give the folder that 'ipfc run' printed.");
        IEnumerable<StateReader> Readable(IEnumerable<string> paths) => paths.Select(path =>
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
        }).OfType<StateReader>();

        var summary = RunSummary.Read(folder);
        string[] final = File.Exists(folder.Final) ? [folder.Final] : [];
        var candidates = summary?.Text("status") == "completed" ? final.Concat(Checkpoints.In(folder)) : Checkpoints.In(folder).Concat(final);
        var states = Readable(RunFolder.Files(folder.Snapshots, "t*.h5")).Concat(Readable(candidates).Take(1))
            .OrderBy(state => state.Header.Time).GroupBy(state => state.Header.Time).Select(same => same.Last());
        return new StoredRun(folder, CaseReader.Load(folder.Case, []), summary, File.Exists(folder.History) ? Thinned(folder.History) : [], [.. states]);
    }

    /// <summary>The cubic through the four nearest rows, so exact at a row's own time. NaN outside the history.</summary>
    public static double EnergyAt(IReadOnlyList<HistoryRow> history, double time)
    {
        if (time < history[0].Time || time > history[^1].Time * (1 + 1e-12))
            return double.NaN;
        var (low, high) = (0, history.Count - 1);
        while (high - low > 1)
            (low, high) = history[(low + high) / 2].Time <= time ? ((low + high) / 2, high) : (low, (low + high) / 2);
        if (history[high].Time <= time)
            return history[high].Energy;
        var first = Math.Max(0, Math.Min(low - 1, history.Count - 4));
        var near = Enumerable.Range(first, Math.Min(4, history.Count)).Select(i => history[i]).ToList();
        return MathNet.Numerics.Interpolate.Polynomial(near.Select(row => row.Time), near.Select(row => row.Energy)).Interpolate(time);
    }

    private static List<HistoryRow> Thinned(string path)
    {
        var count = HistoryFile.Read(path).LongCount();
        var stride = count / MostRows + 1;
        var index = -1L;
        return [.. HistoryFile.Read(path).Where(_ => ++index % stride == 0 || index == count - 1)];
    }
}
