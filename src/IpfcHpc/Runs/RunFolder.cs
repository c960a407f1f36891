using System.Diagnostics;
using IpfcHpc.Cases;
using IpfcHpc.Platform;
using Microsoft.Win32.SafeHandles;

namespace IpfcHpc.Runs;

/// <summary>The names in a run's folder, and its lock. Only the root changes the folder.</summary>
internal sealed class RunFolder(string path) : IDisposable
{
    /// <summary>The ranks of a killed job take a moment to go.</summary>
    private static readonly TimeSpan LockPatience = TimeSpan.FromSeconds(3);
    private SafeFileHandle? _lock;

    public string Root { get; } = path;

    public string Summary => Path.Combine(Root, "summary.json");

    public string History => Path.Combine(Root, "history.csv");

    public string Case => Path.Combine(Root, "case.toml");

    public string Final => Path.Combine(Root, "final.h5");

    public string Snapshots => Path.Combine(Root, "snapshots");

    public string Checkpoints => Path.Combine(Root, "checkpoints");

    public string Report => Path.Combine(Root, "report.html");

    public string Pictures => Path.Combine(Root, "pictures");

    public bool HoldsRun => Outputs().Any();

    public bool IsLocked => _lock is not null;

    public static string DefaultFor(CaseSpec spec) => Path.Combine("runs", spec.Name);

    public static IEnumerable<string> Files(string folder, string pattern) =>
        Directory.Exists(folder) ? Directory.GetFiles(folder, pattern).Order(StringComparer.Ordinal) : [];

    /// <summary>All that a run and its report have written. Users' own files are not among them.</summary>
    public IEnumerable<string> Outputs() =>
        new[] { Summary, Final, Case, History, Report }
            .Where(File.Exists)
            .Concat(Files(Checkpoints, "step*.h5*"))
            .Concat(Files(Snapshots, "t*.h5"))
            .Concat(Files(Pictures, "*.png"));

    /// <summary>Makes the folder and takes its lock, which the kernel frees however this process ends.</summary>
    public void Lock(Action<string> warn)
    {
        if (File.Exists(Root))
            throw new BadInputException($"{Root} is a file. Give --out a folder.");
        Directory.CreateDirectory(Root);
        var file = Libc.OpenLockFile(Path.Combine(Root, ".lock"));
        _lock = file;
        bool? locked;
        for (var waited = Stopwatch.StartNew(); (locked = Libc.TryLock(file)) == false; Thread.Sleep(50))
        {
            if (waited.Elapsed > LockPatience)
                throw new BadInputException(
                    $"{Root} is in use by another job. Wait for it to end, or choose another --out."
                );
        }

        if (locked is null)
            warn($"the file system of {Root} has no locks, so nothing keeps a second job from writing there.");
    }

    /// <summary>Removes the files whose writers were killed, and the lock files that MPI-IO put beside them.</summary>
    public void RemovePartials()
    {
        foreach (
            var partial in new[] { Root, Snapshots, Checkpoints }.SelectMany(folder =>
                Files(folder, $"*{DurableFile.PartialMark}????????*")
            )
        )
            File.Delete(partial);
    }

    /// <summary>Writes the case as run. If the user's own file has that very name, it is kept beside it.</summary>
    public void WriteCase(CaseSpec spec)
    {
        var original = Path.Combine(Root, "case.original.toml");
        if (IsSource(spec) && File.ReadAllText(Case) != spec.ToToml() && !File.Exists(original))
            File.Copy(Case, original);
        DurableFile.WriteText(Case, spec.ToToml());
    }

    /// <summary>Empties the folder of a run, unless the new one starts from one of its files.</summary>
    public void Clear(CaseSpec spec)
    {
        string[] outputs = [.. Outputs().Where(output => output != Case)];
        if (outputs.Any(output => Path.GetFullPath(output) == spec.Initial.State))
            throw spec.Error("initial.state", $"starting anew in {Root} would delete this file. Choose another --out.");
        Array.ForEach(outputs, File.Delete);
    }

    public void Dispose() => _lock?.Dispose();

    private bool IsSource(CaseSpec spec) =>
        File.Exists(Case) && Path.GetFullPath(spec.Source) == Path.GetFullPath(Case);
}
