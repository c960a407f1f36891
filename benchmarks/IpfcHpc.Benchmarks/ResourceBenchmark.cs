using System.Diagnostics;
using IpfcHpc.Platform;
using MathNet.Numerics.Statistics;
using static IpfcHpc.Benchmarks.Contestants;

namespace IpfcHpc.Benchmarks;

/// <summary>The disk and memory.</summary>
internal static class ResourceBenchmark
{
    public static void Checkpoints()
    {
        const int Size = 64;
        const long Bytes = 2L * 16 * Size * Size * Size * (Size / 2 + 1);
        Header($"Checkpoint of {Units.Bytes(Bytes)}", "Its speed", "Plain write and fsync", "Ratio");
        foreach (
            var (name, launcher) in new[]
            {
                ("Alone", ""),
                ("2 ranks, Open MPI", Mpi(2)),
                ("2 ranks, MPICH", "mpiexec.mpich -n 2"),
            }
        )
        {
            var pairs = Enumerable
                .Range(0, 5)
                .Select(_ =>
                    (
                        Ipfc: FiveScales(launcher, Size, 256, "--threads 1 --max-steps 1")
                            .Report.GetProperty("phase_seconds")
                            .GetProperty("files")
                            .GetProperty("max")
                            .GetDouble(),
                        Plain: PlainWrite(Bytes)
                    )
                )
                .ToList();
            string Speed(IEnumerable<double> seconds) => $"{Units.Bytes(Bytes / seconds.Median())}/s";
            Row(
                name,
                Speed(pairs.Select(pair => pair.Ipfc)),
                Speed(pairs.Select(pair => pair.Plain)),
                $"{pairs.Select(pair => pair.Plain / pair.Ipfc).Median():0.00}"
            );
        }
    }

    /// <summary>With a snapshot, a checkpoint and the final state written.</summary>
    public static void Memory()
    {
        const string Case =
            "examples/five-scales.toml --set lattice.size=96 time.steps=2 time.end=0.01 time.nodes=uniform --threads 1";
        var peak = Ipfc("", Case)["peak_memory_bytes"];
        var planned = System
            .Text.Json.JsonElement.Parse(Shell($"artifacts/ipfc/ipfc plan {Case} --json").Output)
            .GetProperty("memory_bytes_per_rank")
            .GetDouble();
        Console.WriteLine(
            $"SAV/CN on 96⁴ and one rank peaks at {Units.Bytes(peak)}, or {peak / (8 * Math.Pow(96, 4)):0.00} real fields. The plan says {Units.Bytes(planned)}."
        );
    }

    private static double PlainWrite(long bytes)
    {
        var (path, piece) = (Path.Combine(Scratch, "plain"), new byte[4 << 20]);
        new Random(1).NextBytes(piece);
        var clock = Stopwatch.StartNew();
        using var file = new FileStream(
            path,
            FileMode.Create,
            FileAccess.Write,
            FileShare.None,
            0,
            FileOptions.DeleteOnClose
        );
        for (var left = bytes; left > 0; left -= piece.Length)
            file.Write(piece, 0, (int)Math.Min(left, piece.Length));
        file.Flush(flushToDisk: true);
        return clock.Elapsed.TotalSeconds;
    }
}
