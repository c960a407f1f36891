using System.Numerics;
using CsCheck;

namespace IpfcHpc.Tests.Stepping;

/// <summary>Reference values here and in the other tests come from an independent NumPy solver.</summary>
public class SavCrankNicolsonTests
{
    [Theory]
    [InlineData("two-scales", false, -0.2834, -0.790645204570638, -0.790618642185765, 0.215190117695996, 0)]
    [InlineData("three-scales", false, -0.3543, -0.487515308925050, -0.487512660013738, 0.101493141783542, 0)]
    [InlineData("four-scales", false, -0.4036, -0.500021955792041, -0.500021054837492, 0.153653134722684, 0)]
    [InlineData("five-scales", false, -0.4313, -0.656902841179776, -0.656898901974255, 0.150527301197947, 0)]
    [InlineData(
        "skew",
        false,
        -0.028225868617424,
        -0.146129126564446,
        -0.146414577480176,
        0.374447655682527,
        0.124816031515783
    )]
    [InlineData(
        "skew",
        true,
        -0.028225868617424,
        -0.149218191532943,
        -0.149529997843926,
        0.375370142278988,
        0.125123380759894
    )]
    [InlineData("octagonal", false, -0.022575, -0.074524259953613, -0.074507762703543, 0.094603761042542, 0)]
    [InlineData("decagonal", false, -0.03209375, -0.133501191217502, -0.133465542819164, 0.099767267410195, 0)]
    [InlineData("icosahedral", false, -0.10690625, -0.225983713156544, -0.225948444308473, 0.080682474790184, 0)]
    public void BothEnginesGiveTheReferenceValues(
        string name,
        bool dealias,
        double initial,
        double energy,
        double modified,
        double re,
        double im
    )
    {
        foreach (var engine in new[] { EngineKind.Auto, EngineKind.Fftw })
        {
            using var solution = new Solution(Repository.Case(name, $"lattice.dealias={dealias}"), engine).Finish();
            Assert.Equal(initial, solution.InitialEnergy, 1e-10);
            Assert.Equal(energy, solution.Energy, 1e-10);
            Assert.Equal(modified, solution.ModifiedEnergy, 1e-10);
            Assert.InRange((solution.FirstMode - new Complex(re, im)).Magnitude, 0, 1e-10);
        }
    }

    [Fact]
    public void TheAccuracyCaseGivesItsReferenceEnergy()
    {
        using var solution = Solution.Of("accuracy");
        Assert.Equal(0.012899835628702, solution.Energy, 1e-10);
    }

    [Fact]
    public void TheModifiedEnergyNeverRises()
    {
        var cases = Gen.Select(
            Seeded.Between(-3, 2),
            Seeded.Between(-2, 2),
            Seeded.Between(-2, 2),
            Seeded.OneOf("uniform", "chebyshev"),
            Seeded.OneOf(100, 1e4),
            Gen.Int[9, 12]
        );
        foreach (var (epsilon, alpha, power, nodes, c1, size) in cases.Samples(40))
        {
            using var solution = new Solution(
                Repository.Case(
                    "skew",
                    $"model.epsilon={epsilon}",
                    $"model.alpha={alpha}",
                    $"time.end=10^{power}",
                    $"time.nodes={nodes}",
                    $"time.c1={c1}",
                    $"lattice.size=[{size}, 10, 8]",
                    "initial.noise=0.3",
                    $"initial.seed={size}"
                )
            );
            var before = solution.ModifiedEnergy;
            solution.Finish(() =>
            {
                Assert.InRange(solution.ModifiedEnergy, double.MinValue, before + 1e-12 * (c1 + Math.Abs(before)));
                before = solution.ModifiedEnergy;
            });
        }
    }
}
