using System.Text.Json;
using IpfcHpc.Cases;
using IpfcHpc.Parallel;
using IpfcHpc.Spectral;
using IpfcHpc.Stepping;
using IpfcHpc.Storage;

namespace IpfcHpc.Runs;

/// <summary>What a run has gathered on its way, beside the state of its scheme.</summary>
internal readonly record struct Ledger(double InitialEnergy, long Evaluations = 0, double SteppingSeconds = 0);

/// <summary>A run's checkpoints, of which the last two good ones are kept. Every method is collective.</summary>
internal sealed class Checkpoints(RunFolder folder, Communicator ranks, RunOptions options)
{
    private const int Kept = 2;
    private readonly List<string> _damaged = [];

    /// <summary>Those not yet found damaged, the newest first.</summary>
    public static IEnumerable<string> In(RunFolder folder) => RunFolder.Files(folder.Checkpoints, "step*.h5").Reverse();

    /// <summary>The newest checkpoint whose header reads, or null if there are none at all.</summary>
    /// <exception cref="MachineException">There are some, and all are bad.</exception>
    public StateReader? Newest()
    {
        foreach (
            var name in ranks
                .FromRoot(() => string.Join('/', In(folder).Select(Path.GetFileName)))
                .Split('/', StringSplitOptions.RemoveEmptyEntries)
        )
        {
            var path = Path.Combine(folder.Checkpoints, name);
            StateReader? reader = null;
            if (
                !_damaged.Contains(path)
                && Survives(path, () => reader = ranks.Together(() => StateReader.OpenCheckpoint(path)))
            )
                return reader;
        }

        return _damaged.Count == 0
            ? null
            : throw new MachineException(
                $"every checkpoint in {folder.Checkpoints} is damaged. Nothing was deleted. Restore one from a backup, start from a "
                    + "snapshot with initial.state in another folder, or start anew with --overwrite."
            );
    }

    /// <summary>Resumes a scheme from the newest checkpoint whose values are whole. Returns its case and its ledger.</summary>
    public (CaseSpec Stored, Ledger Ledger) Load(Problem problem, Scheme scheme)
    {
        while (true)
        {
            var reader = Newest()!;
            ranks.OnRoot(() => Continuation.Check(reader, problem.Spec));
            if (!Survives(reader.Path, () => ReadFields(reader, problem, scheme)))
                continue;

            // A damaged file must not count among the two that are kept, and may still be of use to someone.
            ranks.OnRoot(() => _damaged.ForEach(path => File.Move(path, path + ".corrupt", overwrite: true)));
            using var json = JsonDocument.Parse(reader.Header.Checkpoint!);
            var saved = json.RootElement;
            scheme.Resume(
                reader.Header.Step,
                reader.Header.Time,
                saved
                    .GetProperty("scheme")
                    .EnumerateObject()
                    .ToDictionary(entry => entry.Name, entry => entry.Value.GetDouble())
            );
            options.Note($"resuming from {reader.Path}");
            return (
                Continuation.StoredCase(reader),
                new Ledger(
                    saved.GetProperty("initial_energy").GetDouble(),
                    saved.GetProperty("evaluations").GetInt64(),
                    saved.GetProperty("stepping_seconds").GetDouble()
                )
            );
        }
    }

    public void Write(Problem problem, Scheme scheme, double energy, Ledger ledger)
    {
        var numbers = new JsonText();
        foreach (var (name, value) in scheme.SavedNumbers)
            numbers[name] = value;
        var saved = new JsonText
        {
            ["initial_energy"] = ledger.InitialEnergy,
            ["evaluations"] = ledger.Evaluations,
            ["stepping_seconds"] = ledger.SteppingSeconds,
            ["scheme"] = numbers,
        };
        var header = Snapshots.Header(problem, scheme.Time, scheme.Step, energy) with { Checkpoint = saved.ToString() };
        StateWriter.Write(
            Path.Combine(folder.Checkpoints, $"step{scheme.Step:D10}.h5"),
            header,
            problem.Space,
            Datasets(scheme)
        );
        ranks.OnRoot(() => In(folder).Skip(Kept).ToList().ForEach(File.Delete));
    }

    private static Dictionary<string, Field> Datasets(Scheme scheme) =>
        scheme
            .SavedFields.Select(entry => (StateWriter.SchemeDataset(entry.Key), entry.Value))
            .Prepend((StateWriter.Spectrum, scheme.State))
            .ToDictionary();

    private static void ReadFields(StateReader reader, Problem problem, Scheme scheme)
    {
        foreach (var (dataset, field) in Datasets(scheme))
        {
            problem.Space.Clear(field);
            reader.AddTo(field, problem.Space, problem.Flow.Lattice, dataset);
        }
    }

    private bool Survives(string path, Action read)
    {
        try
        {
            read();
            return true;
        }
        catch (BadInputException e) when (StateReader.IsDamage(e))
        {
            options.Warn($"{e.Message} Looking for an earlier checkpoint.");
            _damaged.Add(path);
            return false;
        }
    }
}
