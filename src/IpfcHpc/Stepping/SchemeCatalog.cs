using IpfcHpc.Model;

namespace IpfcHpc.Stepping;

/// <summary>What the rest of ipfc needs to know of a scheme before it exists.</summary>
/// <param name="Name">Its <c>time.scheme</c>.</param>
/// <param name="Create">Builds it, for a case's snapshot times.</param>
/// <param name="Fields">The fields that it allocates.</param>
/// <param name="Window">Steps after which its nodes repeat: a finished run can grow by whole windows.</param>
internal sealed record SchemeEntry(
    string Name,
    Func<GradientFlow, TimeSpec, double[], Scheme> Create,
    Func<TimeSpec, double> Fields,
    Func<TimeSpec, int> Window
)
{
    /// <summary>Fields in a checkpoint, the state included.</summary>
    public int CheckpointFields { get; init; } = 1;

    /// <summary>Whether it has the variable R, and so needs <c>time.c1</c>.</summary>
    public bool IsSav { get; init; }

    /// <summary>Whether <c>time.tolerance</c> can choose its steps.</summary>
    public bool CanAdapt { get; init; }

    /// <summary>Whether it works a window at a time, and cannot checkpoint inside one.</summary>
    public bool HoldsWindow { get; init; }

    public Func<TimeSpec, double> EvaluationsPerStep { get; init; } = _ => 1;
}

/// <summary>Every scheme that a case can name. A new one needs an entry here and nothing else.</summary>
internal static class SchemeCatalog
{
    public static IReadOnlyList<SchemeEntry> All { get; } =
    [
        new(
            "sav-cn",
            (flow, time, _) => new SavCrankNicolson(flow, TimeGrid.Of(time), time.C1),
            _ => SavStepper.Fields,
            NodeWindow
        )
        {
            CheckpointFields = 2,
            IsSav = true,
        },
        new(
            "sav-cn-sdc",
            (flow, time, _) =>
                new DeferredCorrection(
                    flow,
                    new TimeGrid(time.End, time.Steps!.Value, SdcWindow(time)),
                    time.Sweeps,
                    time.C1
                ),
            time => DeferredCorrection.Fields(SdcWindow(time), time.Sweeps),
            SdcWindow
        )
        {
            IsSav = true,
            HoldsWindow = true,
            EvaluationsPerStep = time => 1 + 3 * time.Sweeps,
        },
        new(
            "etdrk4",
            (flow, time, snapshots) =>
                time.Tolerance is { } tolerance
                    ? new AdaptiveExponential(flow, [.. snapshots.Where(t => t < time.End), time.End], tolerance)
                    : new FixedExponential(flow, TimeGrid.Of(time)),
            _ => KrogstadStepper.Fields,
            time => time.Tolerance is null ? NodeWindow(time) : 1
        )
        {
            CanAdapt = true,
            EvaluationsPerStep = _ => 4,
        },
    ];

    public static SchemeEntry Entry(this TimeSpec time) => All.First(entry => entry.Name == time.Scheme);

    public static bool IsAdaptive(this TimeSpec time) => time.Tolerance is not null && time.Entry().CanAdapt;

    private static int NodeWindow(TimeSpec time) => TimeGrid.Of(time).Window;

    private static int SdcWindow(TimeSpec time) => Math.Min(time.Window ?? int.MaxValue, time.Steps!.Value);
}
