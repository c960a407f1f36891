using IpfcHpc.Model;
using IpfcHpc.Spectral;

namespace IpfcHpc.Stationary;

/// <summary>
/// Newton's method with pseudo-transient continuation: (H + μ) δ = −W, with μ in proportion to the residual.
/// Near a stationary state, even a saddle, that is Newton's step and reaches it. Far from any, where Newton's
/// steps would jump about chaotically, it is an implicit step of the flow, of length 1/μ.
/// </summary>
internal sealed class NewtonKrylov : StationarySolver
{
    public const int OwnFields = Minres.Fields + 1;

    /// <summary>μ over the scaled residual. The larger, the nearer to a saddle a start must be to reach it.</summary>
    private const double Damping = 4;

    private readonly Hessian _hessian;
    private readonly Minres _minres;
    private readonly Field _direction;

    public NewtonKrylov(GradientFlow flow, RelaxSpec settings)
        : base(flow, settings)
    {
        _hessian = new Hessian(flow, State);
        _minres = new Minres(Space, _hessian, Preconditioner, () => KeepGoing(Progress));
        _direction = Space.NewField();
    }

    protected override bool Iterate()
    {
        // Solving more closely would only chase the translations and phasons, which H does not resist.
        var accuracy = Math.Clamp(Current.Scaled, 1e-4, 1e-2);
        _hessian.Added = Damping * Current.Scaled;
        for (var attempt = 0; attempt < 24; attempt++, _hessian.Added *= 4)
        {
            if (!_minres.Solve(Gradient, accuracy, _direction))
                return false;
            var trial = Try(-1, _direction);
            if (trial.Scaled < 0.999 * Current.Scaled || trial.Energy.Total < Current.Energy.Total - Current.Energy.Rounding)
            {
                Accept(trial);
                return true;
            }
        }

        GiveUp("no step lowers the residual or the energy", "Raise relax.tolerance, or use --target minimum.");
        return false;
    }
}
