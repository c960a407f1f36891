using IpfcHpc.Model;
using IpfcHpc.Spectral;

namespace IpfcHpc.Stepping;

/// <summary>ETDRK4 on given nodes.</summary>
internal sealed class FixedExponential(GradientFlow flow, TimeGrid grid) : Scheme(flow)
{
    private readonly KrogstadStepper _stepper = new(flow);

    public override Field State => _stepper.Phi;

    public override bool Finished => Step == grid.Steps;

    public override double Progress => (double)Step / grid.Steps;

    public override double Bulk => _stepper.Energy.Bulk;

    public override void Start() => _stepper.Start();

    public override void Advance()
    {
        _stepper.Try(grid.Tau(Step));
        _stepper.Accept();
        Time = grid.Time(++Step);
    }

    public override Energy TrueEnergy() => _stepper.Energy;

    public override void Interpolate(double time, Field target) => _stepper.Retake(time - grid.Time(Step - 1), target);

    protected override void Restore(IReadOnlyDictionary<string, double> numbers) => _stepper.Start();
}
