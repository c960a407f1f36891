using System.Numerics;
using IpfcHpc.Spectral;

namespace IpfcHpc.Tests.Cases;

public class InitialStateTests : InScratchFolder
{
    [Fact]
    public void ThePartsAddUp()
    {
        var table = Write("my seed é.txt", "1 0 0 0 0.02 0");
        using var solution = new Solution(
            Repository.Case(
                "two-scales",
                "initial.rings=[0.1, 0.3]",
                "initial.modes=[[-1,0,0,0,0.003,0.5]]",
                $"initial.modes_file={table}",
                "initial.field=1 + 0.0008*cos(x1)"
            )
        );
        Assert.InRange((solution.FirstMode - new Complex(0.1234, -0.5)).Magnitude, 0, 1e-15);
        Assert.Equal(0.3, solution.Coefficient(1, 1, 0, 0).Real, 1e-15);
    }

    [Fact]
    public void NoiseHasItsRootMeanSquareAndDependsOnTheSeedAndTheModeAlone()
    {
        using Solution small = Noise(8, seed: 5),
            large = Noise(12, seed: 5),
            other = Noise(8, seed: 6);
        Assert.Equal(0.25, small.Flow.Space.Norm(small.Scheme.State), 1e-15);
        Assert.InRange(
            (
                small.Coefficient(1, -2, 0, 1) / small.FirstMode - large.Coefficient(1, -2, 0, 1) / large.FirstMode
            ).Magnitude,
            0,
            1e-14
        );
        Assert.InRange(small.DistanceTo(other), 0.2, 0.5);

        static Solution Noise(int size, int seed) =>
            new(
                Repository.Case(
                    "two-scales",
                    "initial.rings=0",
                    "initial.noise=0.25",
                    $"initial.seed={seed}",
                    $"lattice.size={size}"
                )
            );
    }

    [Fact]
    public void AFieldAndModesReferToTheIdentityWhenTheBasisIsChosen()
    {
        string[] parts =
        [
            "initial.rings=0",
            "initial.field=0.2*sin(x1+x2) + 0.1*cos(x4)",
            "initial.modes=[[0,0,1,0,0.1,0.2]]",
        ];
        using var plain = new Solution(Repository.Case("five-scales", parts));
        using var chosen = new Solution(Repository.Case("five-scales-fast", parts));
        Assert.Equal(Waves(plain), Waves(chosen), (a, b) => (a - b).Magnitude < 1e-12);

        static IEnumerable<Complex> Waves(Solution solution) =>
            solution
                .Peaks(1e-9)
                .Modes.Select(mode =>
                    mode.Value
                    * Complex.FromPolarCoordinates(
                        1,
                        solution.Flow.Lattice.WaveVector(mode.Index).Select((k, i) => k * (i + 0.3)).Sum()
                    )
                )
                .Select(wave => new Complex(wave.Real, 0));
    }

    [Theory]
    [InlineData("--set lattice.size=[32,30,27,24]", "openmpi 3")]
    [InlineData("--set lattice.size=16 --set lattice.basis=auto", "alone")]
    public void AStateCarriesOverToAnotherSizeAndBasis(string lattice, string how)
    {
        Ipfc("run @five-scales-fast --set time.end=0.5 --out coarse").Expect(0);
        Ipfc(
                $"run @five-scales {lattice} --set initial.rings=0 --set initial.state=coarse/final.h5 --set time.end=0.5 --set time.scheme=etdrk4 --set time.tolerance=1e-8 --out fine",
                how
            )
            .Expect(0);
        Assert.Equal(-0.65690781879, Energy("fine"), 1e-8);
    }

    [Fact]
    public void ModesThatDoNotFitANewBoxAreReported()
    {
        Ipfc("run @skew --out old").Expect(0);
        Assert.Contains(
            "left out",
            Ipfc("run @skew --set lattice.size=5 --set initial.modes=[] --set initial.state=old/final.h5")
                .Expect(0)
                .Errors
        );
    }

    [Theory]
    [InlineData("initial.field=1/sin(x1)", "initial.field")]
    [InlineData("initial.field=1e200*sin(x1)", "initial")]
    public void AStartThatIsNotFiniteIsBadInput(string setting, string key) =>
        Assert.Contains(
            key,
            Assert.Throws<BadInputException>(() => new Solution(Repository.Case("skew", setting))).Message
        );
}
