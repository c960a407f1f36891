using IpfcHpc.Model;
using IpfcHpc.Platform;
using IpfcHpc.Spectral;

namespace IpfcHpc.Stepping;

/// <summary>
/// ETDRK4 with steps chosen so that the estimated error of each, as a root mean square of φ, is within the
/// tolerance, and so that the true energy falls. New weights cost an evaluation, so τ keeps to a ladder.
/// </summary>
/// <param name="flow">The problem.</param>
/// <param name="stops">The rising times to land on exactly; the last is the end.</param>
/// <param name="tolerance">The bound on each step's estimated error.</param>
internal sealed class AdaptiveExponential(GradientFlow flow, double[] stops, double tolerance) : Scheme(flow)
{
    private const int RungsPerDoubling = 4;
    private readonly KrogstadStepper _stepper = new(flow);

    /// <summary>τ = 2^(rung/4).</summary>
    private double _rung = Math.Floor(Math.Log2(tolerance));

    public override Field State => _stepper.Phi;

    public override bool Finished => Time >= stops[^1];

    public override double Progress => Time / stops[^1];

    public override double Bulk => _stepper.Energy.Bulk;

    public override IReadOnlyDictionary<string, double> SavedNumbers =>
        new Dictionary<string, double> { ["rung"] = _rung };

    public override void Start() => _stepper.Start();

    public override void Advance()
    {
        var stop = NextStop();
        while (Failure is null)
        {
            var wanted = double.Exp2(_rung / RungsPerDoubling);
            var tau = Math.Min(wanted, stop - Time);
            var (energy, error) = _stepper.Try(tau);

            // The error grows as τ⁴, so it doubles with each rung. Aim one rung below the tolerance.
            var spareRungs = Math.Floor(Math.Log2(tolerance / error)) - 1;
            if (error <= tolerance && energy.Total <= _stepper.Energy.Total + _stepper.Energy.Rounding)
            {
                _stepper.Accept();
                (Step, Time) = (Step + 1, tau < wanted ? stop : Math.Min(stop, Time + tau));
                _rung += tau < wanted ? 0 : Math.Min(spareRungs, RungsPerDoubling);
                return;
            }

            _rung =
                Math.Floor(RungsPerDoubling * Math.Log2(tau))
                + (error <= tolerance ? -2 : Math.Max(double.IsNaN(error) ? -8 : spareRungs, -8));
            if (tau < 1e-14 * Math.Max(Time, 1e-100))
                Failure =
                    $"no step meets time.tolerance = {Units.Exact(tolerance)}. Raise it, or start from a smoother state.";
        }
    }

    public override Energy TrueEnergy() => _stepper.Energy;

    protected override void Restore(IReadOnlyDictionary<string, double> numbers)
    {
        _rung = numbers["rung"];
        _stepper.Start();
    }

    private double NextStop()
    {
        var place = Array.BinarySearch(stops, Time);
        return stops[place < 0 ? ~place : place + 1];
    }
}
