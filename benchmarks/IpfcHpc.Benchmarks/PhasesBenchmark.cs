using IpfcHpc.Platform;
using MathNet.Numerics.Statistics;
using static IpfcHpc.Benchmarks.Contestants;

namespace IpfcHpc.Benchmarks;

/// <summary>Whole searches for the phases of five scales, with start-up and pictures, on one rank and on two.</summary>
internal static class PhasesBenchmark
{
    private const int Rounds = 3;
    private const string Line = "--set model.alpha=1 --vary model.epsilon=-1.5:0.2";
    private const string Diagram = "--vary model.epsilon=-2:1 --vary model.alpha=0.5:3";

    public static void Run() => Compare(("The line", Line), ("The whole diagram", Diagram));

    /// <summary>With so many starts that the start-up hardly counts.</summary>
    public static void RunLong() =>
        Compare(
            ("The line, `--starts 1500`", $"{Line} --starts 1500"),
            ("The whole diagram, `--starts 300`", $"{Diagram} --starts 300")
        );

    private static void Compare(params (string Name, string Options)[] searches)
    {
        Header("Search", "One rank", "Two ranks", "Speed-up", "Two separate runs");
        foreach (var (name, options) in searches)
        {
            var rounds = Enumerable.Range(0, Rounds).Select(_ => Round(options)).ToList();
            Row(
                name,
                Units.Duration(rounds.Select(round => round.One).Median()),
                Units.Duration(rounds.Select(round => round.Two).Median()),
                $"{rounds.Select(round => round.One / round.Two).Median():0.00}×",
                $"{rounds.Select(round => 2 * round.One / round.Separate).Median():0.00}×"
            );
        }
    }

    /// <summary>Two separate runs at once show what the machine has to give.</summary>
    private static (double One, double Two, double Separate) Round(string options)
    {
        double Pinned(int core) => Seconds($"taskset --cpu-list {Libc.Affinity()[core]}", options);
        var (one, two) = (Seconds(Mpi(1), options), Seconds(Mpi(2), options));
        var beside = Task.Run(() => Pinned(1));
        return (one, two, (Pinned(0) + beside.Result) / 2);
    }

    private static double Seconds(string launcher, string options)
    {
        var folder = Path.Combine(Scratch, Path.GetRandomFileName());
        var (_, seconds) = Shell(
            $"{launcher} artifacts/ipfc/ipfc phases examples/five-scales.toml {options} --threads 1 --quiet --out {folder}"
        );
        Directory.Delete(folder, recursive: true);
        return seconds;
    }
}
