using System.Runtime.InteropServices;

namespace IpfcHpc.Platform;

/// <summary>
/// Habits of .NET that do harm on a cluster, and that no setting in a program's own files can cure.
/// </summary>
internal static unsafe partial class RuntimeSettings
{
    private const string HeapRange = "DOTNET_GCRegionRange";
    private const string DelayOnOneCore = "DOTNET_TC_DelaySingleProcMultiplier";
    private const string UcxHooks = "UCX_MEM_EVENTS";

    /// <summary>
    /// .NET reads its variables only as it starts. So if any must change, start again in the same process.
    /// </summary>
    public static void RestartIfNeeded(string[] args, bool isSearch)
    {
        var hasNewHeap = FitAddressLimit();
        var hasNewDelay = isSearch && OptimiseSoonOnOneCore();
        if (!hasNewHeap && !hasNewDelay)
            return;
        var program = Environment.ProcessPath!;
        string[] command =
            Path.GetFileName(program) == "dotnet"
                ? [program, Environment.GetCommandLineArgs()[0], .. args]
                : [program, .. args];
        nint[] words = [.. command.Select(Marshal.StringToCoTaskMemUTF8), 0];
        fixed (nint* start = words)
            _ = execv(words[0], start);
    }

    /// <summary>
    /// .NET keeps a socket and two pipes for debuggers in TMPDIR, which a killed rank would leave there. They stay
    /// only for a developer who sets DOTNET_EnableDiagnostics=1.
    /// </summary>
    public static void RemoveDiagnosticFiles()
    {
        if (IsSet("DOTNET_EnableDiagnostics"))
            return;
        try
        {
            // Their names hold the time at which the process began: the 20th field after its name.
            var status = File.ReadAllText("/proc/self/stat");
            var key = $"{Environment.ProcessId}-{status[(status.LastIndexOf(')') + 2)..].Split(' ')[19]}";
            var folder = Path.GetTempPath();
            File.Delete($"{folder}dotnet-diagnostic-{key}-socket");
            File.Delete($"{folder}clr-debug-pipe-{key}-in");
            File.Delete($"{folder}clr-debug-pipe-{key}-out");
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            // Then .NET could not make them either.
        }
    }

    /// <summary>
    /// Under <c>ulimit -v</c>, .NET reserves half of the addresses for its heap, but the fields lie outside it. So
    /// ask for a smaller heap. A fixed size would bound it where there is no limit, too.
    /// </summary>
    private static bool FitAddressLimit()
    {
        const long LeastHeap = 256 << 20;
        if (MachineMemory.AddressLimit() is not { } limit || IsSet(HeapRange))
            return false;
        Libc.SetDefaultEnvironment(HeapRange, $"{Math.Max(LeastHeap, limit / 16):x}");

        // glibc reserves 64 MB for each thread that allocates.
        Libc.SetDefaultEnvironment("MALLOC_ARENA_MAX", "2");
        return true;
    }

    /// <summary>
    /// On one core, .NET optimises only after a whole second in which no new method ran, and a search seldom has one.
    /// So ask for the tenth of a second that it waits on several cores.
    /// </summary>
    private static bool OptimiseSoonOnOneCore()
    {
        if (Environment.ProcessorCount > 1 || (IsSet(DelayOnOneCore) && IsSet(UcxHooks)))
            return false;
        Libc.SetDefaultEnvironment(DelayOnOneCore, "1");

        // The compiler's thread may then be at work while MPI loads. UCX rewrites mmap and its kin at that moment, and
        // a thread that is inside one of them crashes. The rewriting helps only large messages; a search has few.
        Libc.SetDefaultEnvironment(UcxHooks, "no");
        return true;
    }

    private static bool IsSet(string name) => Environment.GetEnvironmentVariable(name) is not null;

    [LibraryImport("libc")]
    private static partial int execv(nint program, nint* arguments);
}
