using System.Diagnostics;
using System.Text.Json;
using MathNet.Numerics.Statistics;

namespace IpfcHpc.Benchmarks;

/// <summary>What a program reported, and how long its whole process took.</summary>
internal sealed record Timing(JsonElement Report, double ProcessSeconds)
{
    public double Step => this["seconds_per_step"];

    public double Energy => this["energy"];

    public double this[string key] => Report.GetProperty(key).GetDouble();
}

/// <summary>Runs the release build and the yardstick as users would, from the root of the checkout.</summary>
internal static class Contestants
{
    public const string Scratch = "artifacts/bench";

    public static string Mpi(int ranks) => $"mpirun.openmpi --oversubscribe -n {ranks}";

    /// <summary>About a second of the yardstick's time.</summary>
    public static int StepsFor(int size) => (int)Math.Clamp(4e8 / Math.Pow(size, 4), 8, 2000);

    public static Timing Yardstick(int ranks, int size, int steps)
    {
        var (output, seconds) = Shell($"benchmarks/yardstick/run {ranks} {size} 5 {steps}");
        return new Timing(JsonElement.Parse(output), seconds);
    }

    /// <summary>The yardstick's problem, which writes nothing between its first and last steps.</summary>
    public static Timing FiveScales(string launcher, int size, int steps, string options = "--threads 1") =>
        Ipfc(
            launcher,
            $"examples/five-scales.toml --set lattice.size={size} time.steps={steps} output.history_every=1e9 'output.snapshot_times=[]' {options}"
        );

    public static Timing Ipfc(string launcher, string arguments)
    {
        var folder = Path.Combine(Scratch, Path.GetRandomFileName());
        var (_, seconds) = Shell(
            $"{launcher} artifacts/ipfc/ipfc run {arguments} --quiet --out {folder} || [ $? = 75 ]"
        );
        var summary = JsonElement.Parse(File.ReadAllText(Path.Combine(folder, "summary.json")));
        Directory.Delete(folder, recursive: true);
        return new Timing(summary, seconds);
    }

    public static (string Output, double Seconds) Shell(string command)
    {
        var start = new ProcessStartInfo("sh", ["-c", command])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        start.Environment["OMPI_ALLOW_RUN_AS_ROOT"] = start.Environment["OMPI_ALLOW_RUN_AS_ROOT_CONFIRM"] = "1";
        var clock = Stopwatch.StartNew();
        using var process = Process.Start(start)!;
        var (errors, output) = (process.StandardError.ReadToEndAsync(), process.StandardOutput.ReadToEnd());
        process.WaitForExit();
        return process.ExitCode == 0
            ? (output, clock.Elapsed.TotalSeconds)
            : throw new InvalidOperationException($"{command} failed:\n{errors.Result}");
    }

    public static double Median(int rounds, Func<double> measure) =>
        Enumerable.Range(0, rounds).Select(_ => measure()).ToArray().Median();

    public static void Header(params string[] names)
    {
        Row(names);
        Row([.. names.Select(_ => "---")]);
    }

    public static void Row(params string[] cells) => Console.WriteLine($"| {string.Join(" | ", cells)} |");
}
