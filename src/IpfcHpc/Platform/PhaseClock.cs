using System.Diagnostics;

namespace IpfcHpc.Platform;

internal enum Phase
{
    Other,
    Transforms,
    Exchange,
    Reductions,
    Files,
}

/// <summary>Where one rank's time goes. An inner phase pauses the one around it.</summary>
internal sealed class PhaseClock
{
    private readonly long[] _ticks = new long[(int)Phase.Files + 1];
    private long _since = Stopwatch.GetTimestamp();
    private Phase _current;

    public double Seconds(Phase phase) => (double)_ticks[(int)phase] / Stopwatch.Frequency;

    public Scope Enter(Phase phase) => new(this, SwitchTo(phase));

    public void Reset() => Array.Clear(_ticks);

    private Phase SwitchTo(Phase phase)
    {
        var (now, previous) = (Stopwatch.GetTimestamp(), _current);
        _ticks[(int)previous] += now - _since;
        (_since, _current) = (now, phase);
        return previous;
    }

    internal readonly struct Scope(PhaseClock clock, Phase outer) : IDisposable
    {
        public void Dispose() => clock.SwitchTo(outer);
    }
}
