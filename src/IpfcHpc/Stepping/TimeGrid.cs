namespace IpfcHpc.Stepping;

/// <summary>
/// Nodes on [0, end], in windows of equal steps per unit time. Within a window of M steps and length T they
/// are Chebyshev's, tⁿ = T/2 − T/2 cos(nπ/M); windows of one step are uniform nodes. The last may be shorter.
/// </summary>
internal sealed record TimeGrid(double End, int Steps, int Window)
{
    public static TimeGrid Of(TimeSpec time) =>
        new(time.End, time.Steps!.Value, time.ChebyshevNodes ? time.Steps.Value : 1);

    public double Time(long node)
    {
        var first = node - node % Window;
        return node == Steps ? End : End * first / Steps + Length(first) * Fraction(node - first, StepsFrom(first));
    }

    /// <summary>The length of the step from <paramref name="node"/>.</summary>
    public double Tau(long node)
    {
        var first = node - node % Window;
        return Length(first)
            * (Fraction(node + 1 - first, StepsFrom(first)) - Fraction(node - first, StepsFrom(first)));
    }

    /// <summary>The steps of the window that starts at a node.</summary>
    public int StepsFrom(long first) => (int)Math.Min(Window, Steps - first);

    public double Length(long first) => End / Steps * StepsFrom(first);

    /// <summary>(1 − cos(nπ/M))/2, without its cancellation.</summary>
    private static double Fraction(long n, int steps)
    {
        var sine = double.SinPi(n / (2.0 * steps));
        return sine * sine;
    }
}
