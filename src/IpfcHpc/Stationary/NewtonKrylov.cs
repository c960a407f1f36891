using IpfcHpc.Model;
using IpfcHpc.Spectral;

namespace IpfcHpc.Stationary;

/// <summary>Newton's method, H δ = −W. It reaches the nearest stationary state even where that is a saddle.</summary>
internal sealed class NewtonKrylov : StationarySolver
{
    public const int OwnFields = Minres.Fields + 1;

    private readonly Minres _minres;
    private readonly Field _direction;

    public NewtonKrylov(GradientFlow flow, RelaxSpec settings)
        : base(flow, settings)
    {
        _minres = new Minres(Space, new Hessian(flow, State), Preconditioner, () => KeepGoing(Progress));
        _direction = Space.NewField();
    }

    protected override bool Iterate()
    {
        // Solving more closely would only chase the translations and phasons, which H does not resist.
        var accuracy = Math.Clamp(Current.Scaled, 1e-4, 1e-2);
        if (!_minres.Solve(Gradient, accuracy, _direction))
            return false;

        // A step much longer than the state itself would leave the nearest solution behind.
        var length = Math.Min(1, (0.1 + 0.5 * Space.Norm(State)) / Space.Norm(_direction));
        for (var attempt = 0; attempt < 16; attempt++, length /= 2)
        {
            var trial = Try(-length, _direction);
            if (trial.Scaled <= (1 - 0.01 * length) * Current.Scaled)
            {
                Accept(trial);
                return true;
            }
        }

        GiveUp("no step lowers the residual", "Start nearer to a stationary state, such as the end of a run, or use --target minimum.");
        return false;
    }
}
