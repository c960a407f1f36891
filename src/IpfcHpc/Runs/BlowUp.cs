using IpfcHpc.Cases;
using IpfcHpc.Platform;

namespace IpfcHpc.Runs;

/// <summary>
/// Recognises a run that has left the flow. The true energy of a gradient flow never rises, and mean N(φ) is
/// below it. The modified energy is no guide: it falls while the true one passes 10¹⁹.
/// </summary>
internal sealed class BlowUp(CaseSpec spec, double initialEnergy)
{
    private readonly double _ceiling = initialEnergy + 10 * (1 + Math.Abs(initialEnergy) + spec.Model.Bulk.Depth);

    public double InitialEnergy => initialEnergy;

    private string Cure =>
        spec.Time?.Scheme == "etdrk4"
            ? "Raise time.steps, or set time.tolerance = 1e-8 for adaptive steps."
            : "Raise time.steps, or set time.scheme = \"etdrk4\" with time.tolerance = 1e-8: it damps stiff modes and chooses its steps.";

    /// <summary>The message, if an energy or its bulk part is beyond what any accurate run reaches.</summary>
    public string? Check(double energy, long step, double time) =>
        energy <= _ceiling
            ? null
            : $"the run diverged at step {step}, t = {Units.Rounded(time, 6)}: the energy went from {Units.Rounded(initialEnergy)} to "
                + $"{(double.IsFinite(energy) ? Units.Rounded(energy) : "no finite value")}. {Cure}";

    /// <summary>A warning for a run that ended without blowing up, but has not followed the flow.</summary>
    public string? Doubt(double energy, double? modified)
    {
        var noticeable = 0.02 * Math.Max(Math.Abs(initialEnergy), Math.Abs(energy)) + 1e-12;
        return energy > initialEnergy + noticeable ? $"the true energy rose, so the steps are too long. {Cure}"
            : Math.Abs(energy - (modified ?? energy)) > noticeable
                ? $"the modified energy is far from the true one, so the steps are too long. {Cure}"
            : null;
    }
}
