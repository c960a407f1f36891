using System.Diagnostics;
using System.Globalization;
using IpfcHpc.Parallel;
using IpfcHpc.Planning;
using IpfcHpc.Platform;
using static IpfcHpc.Benchmarks.Contestants;

namespace IpfcHpc.Benchmarks;

/// <summary>Checks <see cref="StepModel"/> against two ranks that talk over TCP on loopback, as two nodes of one core.</summary>
internal static unsafe class NetworkBenchmark
{
    public const string ProbeArgument = "probe-network";
    private const int LargeMessage = 1 << 14;
    private static readonly string OverTcp =
        $"IPFC_WINDOW_RANKS=1 {Mpi(2)} --mca pml ob1 --mca btl self,tcp --mca btl_tcp_if_include lo";

    public static void Run()
    {
        var probe = Shell($"{OverTcp} dotnet '{typeof(NetworkBenchmark).Assembly.Location}' {ProbeArgument}")
            .Output.Split(' ');
        var (latency, large) = (
            double.Parse(probe[0], CultureInfo.InvariantCulture),
            double.Parse(probe[1], CultureInfo.InvariantCulture)
        );
        var network = new StepModel
        {
            CoresPerNode = 1,
            LatencySeconds = latency,
            BytesPerSecond = LargeMessage * sizeof(double) / (large - latency),
        };
        Console.WriteLine(
            $"Measured apart from the solver: a latency of {Units.Duration(latency)}, and {Units.Bytes(network.BytesPerSecond)}/s.\n"
        );
        Header("Grid", "One core, per point", "Modelled step", "Measured step", "Measured / modelled");
        foreach (var size in new[] { 24, 32, 48, 64 })
        {
            var model = network with
            {
                SecondsPerPoint = Median(3, () => FiveScales("", size, StepsFor(size)).Step) / Math.Pow(size, 4),
            };
            var (compute, exchange) = model.Seconds([size, size, size, size], ranks: 2, threads: 1);
            var measured = Median(3, () => FiveScales(OverTcp, size, StepsFor(size)).Step);
            Row(
                $"{size}⁴",
                $"{model.SecondsPerPoint * 1e9:0.0} ns",
                Units.Duration(compute + exchange),
                Units.Duration(measured),
                $"{measured / (compute + exchange):0.00}"
            );
        }
    }

    /// <summary>On two ranks: prints the seconds of an exchange of one double, and of a large message.</summary>
    public static int Probe()
    {
        var ranks = World.Join();
        using NativeBuffer sent = new(LargeMessage * sizeof(double)),
            received = new(LargeMessage * sizeof(double));
        double Seconds(int doubles) => Median(2001, () =>
            {
                var route = new Route(ranks.Size).Packed(rank => rank == ranks.Rank ? 0 : doubles);
                var started = Stopwatch.GetTimestamp();
                var request = ranks.StartAllToAll((double*)sent.Start, route, (double*)received.Start, route);
                ranks.Wait(ref request);
                GC.KeepAlive(route);
                return Stopwatch.GetElapsedTime(started).TotalSeconds;
            });

        var (small, large) = (Seconds(1), Seconds(LargeMessage));
        if (ranks.IsRoot)
            Libc.Print(1, $"{small} {large}");
        return 0;
    }
}
