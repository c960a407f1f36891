using System.Runtime.CompilerServices;
using IpfcHpc.Parallel;
using IpfcHpc.Platform;

namespace IpfcHpc.Spectral;

/// <summary>
/// Sums over all modes, with the same bits on any ranks and threads: each group or block is summed in a
/// fixed order by whoever owns it, and those partial sums are added exactly, in one reduction.
/// </summary>
internal sealed class Tally(Communicator ranks, int threads, Ballot ballot, PhaseClock clock)
{
    /// <summary>The doubles in one reduction.</summary>
    public const int MessageLength = Quantities * ExactSum.Length + Ballot.Length;

    private const int Quantities = 4;
    private readonly double[] _message = new double[MessageLength];
    private readonly double[] _share = new double[ExactSum.Length];
    private readonly ExactSum[] _sums = [.. Enumerable.Range(0, threads * Quantities).Select(_ => new ExactSum())];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddGroup(int thread, in Sums sums)
    {
        _sums[thread * Quantities].Add(Sums.Across(sums.First));
        _sums[thread * Quantities + 1].Add(Sums.Across(sums.Second));
        _sums[thread * Quantities + 2].Add(Sums.Across(sums.Third));
    }

    public void AddBulk(int thread, double share) => _sums[thread * Quantities + 3].Add(share);

    /// <summary>Ends the sums, and counts the ballot. Collective.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Totals Close()
    {
        using var phase = clock.Enter(Phase.Reductions);
        Array.Clear(_message);
        for (var i = 0; i < _sums.Length; i++)
        {
            _sums[i].MoveTo(_share);
            var part = Part(i % Quantities);
            for (var digit = 0; digit < part.Length; digit++)
                part[digit] += _share[digit];
        }

        var votes = _message.AsSpan(Quantities * ExactSum.Length);
        ballot.Cast(votes);
        ranks.Reduce(_message, Reduction.Sum);
        ballot.Count(votes);
        return new Totals(
            ExactSum.Value(Part(0)),
            ExactSum.Value(Part(1)),
            ExactSum.Value(Part(2)),
            ExactSum.Value(Part(3))
        );
    }

    private Span<double> Part(int quantity) => _message.AsSpan(quantity * ExactSum.Length, ExactSum.Length);
}
