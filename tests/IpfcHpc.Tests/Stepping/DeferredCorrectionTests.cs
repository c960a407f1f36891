using System.Numerics;
using IpfcHpc.Parallel;
using IpfcHpc.Spectral;
using IpfcHpc.Stepping;
using IpfcHpc.Studies;

namespace IpfcHpc.Tests.Stepping;

public class DeferredCorrectionTests
{
    private const string Sdc = "time.scheme=sav-cn-sdc";

    [Theory]
    [InlineData("two-scales", 32, -0.790642786963576, 0.215191130861707, 0)]
    [InlineData("five-scales", 32, -0.656907179022574, 0.150528142912194, 0)]
    [InlineData("skew", 16, -0.146194711888598, 0.374543645689853, 0.124848028947582)]
    public void BothEnginesGiveTheReferenceValues(string name, int steps, double energy, double re, double im)
    {
        foreach (var engine in new[] { EngineKind.Auto, EngineKind.Fftw })
        {
            using var solution = new Solution(Repository.Case(name, Sdc, $"time.steps={steps}"), engine).Finish();
            Assert.Equal(energy, solution.Energy, 1e-10);
            Assert.InRange((solution.FirstMode - new Complex(re, im)).Magnitude, 0, 1e-10);
        }
    }

    [Fact]
    public void TheAccuracyCaseGivesItsReferenceEnergy()
    {
        using var solution = Solution.Of("accuracy", Sdc);
        Assert.Equal(0.012899776068983, solution.Energy, 1e-10);
    }

    [Theory]
    [InlineData("sav-cn", 2, 4.7426e-3, 1.1744e-3, 2.9119e-4, 7.1739e-5, 1.7056e-5)]
    [InlineData("sav-cn-sdc", 4, 1.1815e-5, 6.9019e-7, 4.1350e-8, 2.5242e-9, 1.5529e-10)]
    public void ThePapersAccuracyTableIsReproduced(string scheme, int order, params double[] errors)
    {
        var rows = Convergence.Measure(
            Repository.Case("accuracy", $"time.scheme={scheme}"),
            [32, 64, 128, 256, 512],
            2048,
            Communicator.Alone,
            new()
        )!;
        Assert.All(rows.Zip(errors), pair => Assert.Equal(1, pair.First.GridError / pair.Second, 0.005));
        Assert.All(rows[1..], row => Assert.Equal(order, row.Order!.Value, 0.11));
    }

    [Theory]
    [InlineData(9999, 1, 32, 4)]
    [InlineData(9999, 2, 32, 6)]
    [InlineData(9999, 3, 8, 8)]
    [InlineData(4, 1, 512, 2)]
    [InlineData(4, 2, 256, 3)]
    [InlineData(4, 3, 128, 4)]
    public void EachSweepAddsTwoOrdersInOneWindowAndOneInShortWindows(int window, int sweeps, int steps, int order)
    {
        var spec = Repository.Case(
            "skew",
            Sdc,
            "time.c1=1e16",
            "model.c=1e-4",
            $"time.window={window}",
            $"time.sweeps={sweeps}"
        );
        var rows = Convergence.Measure(spec, [steps, 2 * steps], 16 * steps, Communicator.Alone, new())!;
        Assert.Equal(order, rows[1].Order!.Value, 0.5);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(7)]
    [InlineData(128)]
    [InlineData(131)]
    public void TheIntegralsAreExactForAPolynomialOfTheWindowsDegree(int steps)
    {
        using var space = new ModeSpace([4, 4], Communicator.Alone, threads: 2);
        using var integrator = new ChebyshevIntegrator(space, steps);
        var (nodes, slot) = (space.NewFields(steps + 1), space.Layout.Locate([1, 1]).Slot);
        double Time(int node) => 1 - Math.Cos(Math.PI * node / steps);
        for (var node = 0; node <= steps; node++)
            nodes[node].Set(slot, (steps + 1) * Math.Pow(Time(node) / 2, steps) / 2);
        integrator.Integrate(nodes, windowLength: 2);
        for (var node = 1; node <= steps; node++)
            Assert.Equal(
                Math.Pow(Time(node) / 2, steps + 1) - Math.Pow(Time(node - 1) / 2, steps + 1),
                nodes[node].Get(slot).Real,
                1e-13
            );
    }
}
