using System.Diagnostics;
using System.Numerics;
using System.Runtime.Intrinsics;
using IpfcHpc.Parallel;
using IpfcHpc.Platform;
using IpfcHpc.Spectral;
using IpfcHpc.Transforms.Simd;
using IpfcHpc.Transforms.Simd.Generator;
using static IpfcHpc.Benchmarks.Contestants;

namespace IpfcHpc.Benchmarks;

/// <summary>The machine's bandwidth and peak arithmetic, and how near a step comes to the bounds that they set.</summary>
internal static unsafe class LimitBenchmark
{
    /// <summary>Pass 1 reads L, and reads and writes φ and the work field; pass 2 the work field; pass 3 is pass 1 without writing φ.</summary>
    private const double FieldsMoved = 4.5 + 2 + 3.5;

    /// <summary>φ, the work field and L.</summary>
    private const double FieldsTouched = 2.5;

    /// <summary>The scheme's two sweeps, on eight modes.</summary>
    private const int SweepOperations = 33;

    public static void Run()
    {
        var peak = Median(5, () =>
            Vector512.IsHardwareAccelerated ? InstructionsPerSecond<Wide>() : InstructionsPerSecond<Native>()
        );
        Console.WriteLine(
            $"One core does {peak / 1e9:0.0} billion multiply-adds of eight doubles a second, with {VectorUnit.Current.Bits}-bit vectors.\n"
        );
        Header(
            "Grid",
            "Moved",
            "Bandwidth, 1 and 2 cores",
            "Memory bound",
            "Vector operations",
            "Arithmetic bound",
            "Step",
            "Share of the larger",
            "Share of their sum"
        );
        foreach (var size in new[] { 24, 32, 48, 64, 96 })
        {
            var layout = new ModeLayout([size, size, size, size], ranks: 1);
            var (bytes, touched) = (FieldsMoved * layout.FieldBytes(0), (long)(FieldsTouched * layout.FieldBytes(0)));
            var (one, two) = (Bandwidth(touched, threads: 1), Bandwidth(touched, threads: 2));
            var (memory, arithmetic, step) = (
                bytes / one,
                Operations(layout) / peak,
                Median(size < 64 ? 5 : 1, () => FiveScales("", size, StepsFor(size)).Step)
            );
            Row(
                $"{size}⁴",
                Units.Bytes(bytes),
                $"{one / 1e9:0} and {two / 1e9:0} GB/s",
                Units.Duration(memory),
                $"{Operations(layout):0.0e0}",
                Units.Duration(arithmetic),
                Units.Duration(step),
                $"{Math.Max(memory, arithmetic) / step:0%}",
                $"{(memory + arithmetic) / step:0%}"
            );
        }
    }

    private static double Operations(ModeLayout layout)
    {
        var (rows, columns) = (new RowPlan(layout), new ColumnPlan(layout));
        return (double)layout.Groups.Items * (rows.Axes.Sum(axis => axis.Operations) + SweepOperations * layout.Rows)
            + (double)layout.Blocks.Items
                * (
                    columns.Sheets * columns.Axes.Sum(axis => axis.Operations)
                    + columns.PairStarts.Length * columns.Pointwise.Operations
                );
    }

    /// <summary>Bytes read plus bytes written by an update in place, over as much memory as the step touches.</summary>
    private static double Bandwidth(long bytes, int threads)
    {
        using var buffer = new NativeBuffer(bytes);
        using var team = new ThreadTeam(threads);
        var (vectors, passes) = (bytes / threads / sizeof(Vector<double>), 1 + 2_000_000_000 / bytes);
        return Median(5, () =>
        {
            var clock = Stopwatch.StartNew();
            team.Run(thread =>
            {
                var first = (Vector<double>*)buffer.Start + thread * vectors;
                for (var pass = 0; pass < passes; pass++)
                {
                    for (Vector<double>* at = first, end = first + vectors; at < end; at++)
                        *at += Vector<double>.One;
                }
            });
            return 2.0 * bytes * passes / clock.Elapsed.TotalSeconds;
        });
    }

    /// <summary>Twelve independent chains hide the latency.</summary>
    private static double InstructionsPerSecond<T>()
        where T : struct, IChain<T>
    {
        const int Rounds = 50_000_000;
        T a = T.Of(1),
            b = T.Of(2),
            c = T.Of(3),
            d = T.Of(4),
            e = T.Of(5),
            f = T.Of(6),
            g = T.Of(7),
            h = T.Of(8),
            i = T.Of(9),
            j = T.Of(10),
            k = T.Of(11),
            l = T.Of(12);
        var (half, started) = (T.Of(0.5), Stopwatch.GetTimestamp());
        for (var round = 0; round < Rounds; round++)
        {
            (a, b, c, d, e, f) = (a.Next(half), b.Next(half), c.Next(half), d.Next(half), e.Next(half), f.Next(half));
            (g, h, i, j, k, l) = (g.Next(half), h.Next(half), i.Next(half), j.Next(half), k.Next(half), l.Next(half));
        }

        // Every chain has converged to 1, so this counts their lanes, and keeps them from being optimised away.
        var lanes = a.Next(b).Next(c).Next(d).Next(e).Next(f).Next(g).Next(h).Next(i).Next(j).Next(k).Next(l).Sum();
        return lanes / Modes.Count * Rounds / Stopwatch.GetElapsedTime(started).TotalSeconds;
    }

    private interface IChain<T>
        where T : IChain<T>
    {
        static abstract T Of(double value);

        /// <summary>x y + y.</summary>
        T Next(T y);

        double Sum();
    }

    private readonly record struct Wide(Vector512<double> X) : IChain<Wide>
    {
        public static Wide Of(double value) => new(Vector512.Create(value));

        public Wide Next(Wide y) => new(Vector512.MultiplyAddEstimate(X, y.X, y.X));

        public double Sum() => Vector512.Sum(X);
    }

    private readonly record struct Native(Vector<double> X) : IChain<Native>
    {
        public static Native Of(double value) => new(Vector.Create(value));

        public Native Next(Native y) => new(Vector.MultiplyAddEstimate(X, y.X, y.X));

        public double Sum() => Vector.Sum(X);
    }
}
