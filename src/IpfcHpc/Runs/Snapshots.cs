using System.Globalization;
using IpfcHpc.Cases;
using IpfcHpc.Platform;
using IpfcHpc.Spectral;
using IpfcHpc.Stepping;
using IpfcHpc.Storage;

namespace IpfcHpc.Runs;

/// <summary>Writes a run's states: the snapshots as their times are passed, and the final one. Collective.</summary>
internal sealed class Snapshots(Problem problem, RunFolder folder, Scheme scheme, bool resumed)
{
    /// <summary>Times that differ by less than this, relatively, differ only by rounding.</summary>
    public const double SameTime = 1e-13;

    private readonly double[] _times = problem.Spec.Output.SnapshotTimes;
    private int _next = resumed
        ? problem.Spec.Output.SnapshotTimes.Count(time => time <= scheme.Time * (1 + SameTime))
        : 0;

    public bool Due => _next < _times.Length && _times[_next] <= scheme.Time * (1 + SameTime);

    /// <summary>Names sort by time, and tell every two times apart.</summary>
    public static string FileName(double time)
    {
        var plain = time.ToString("000000.000000#########", CultureInfo.InvariantCulture);
        return $"t{(double.Parse(plain, CultureInfo.InvariantCulture) == time ? plain : Padded(time))}.h5";
    }

    public static StateHeader Header(Problem problem, double time, long step, double energy) =>
        new(problem.Flow.Lattice, problem.Spec.Model.Scales, time, step, energy, problem.Spec.ToToml());

    public void WriteDue()
    {
        for (; Due; _next++)
        {
            var (time, flow, evaluations) = (_times[_next], problem.Flow, problem.Flow.Evaluations);

            // The energy's transform overwrites the work field, so an interpolated state is made twice.
            var energy = flow.EnergyOf(StateAt(time)).Total;
            Write(Path.Combine(folder.Snapshots, FileName(time)), time, energy, StateAt(time));
            flow.Evaluations = evaluations;
        }
    }

    public void WriteFinal(double energy) => Write(folder.Final, scheme.Time, energy, scheme.State);

    private static string Padded(double time) =>
        Units.Exact(time) is var exact && exact.Contains('e', StringComparison.Ordinal)
            ? $"000000.{exact}"
            : exact.PadLeft(exact.Length + Math.Max(0, 6 - exact.IndexOf('.', StringComparison.Ordinal)), '0');

    private Field StateAt(double time)
    {
        if (time >= scheme.Time * (1 - SameTime))
            return scheme.State;
        scheme.Interpolate(time, problem.Flow.Work);
        return problem.Flow.Work;
    }

    private void Write(string path, double time, double energy, Field phi) =>
        StateWriter.Write(
            path,
            Header(problem, time, scheme.Step, energy),
            problem.Space,
            new Dictionary<string, Field> { [StateWriter.Spectrum] = phi }
        );
}
