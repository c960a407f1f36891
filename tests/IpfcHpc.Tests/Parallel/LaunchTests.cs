namespace IpfcHpc.Tests.Parallel;

/// <summary>Real launches against the lone run.</summary>
public class LaunchTests : InScratchFolder
{
    private const string Noisy =
        "run @two-scales --set lattice.size=[12,10,8,12] --set initial.noise=0.05 --set initial.field=sin(x1+x4)/9 --set time.steps=12 --set time.end=0.1 --set output.snapshot_times=0.03";

    public static TheoryData<string> Launches =>
        [.. from mpi in (string[])["openmpi", "mpich"] from ranks in (int[])[1, 2, 3, 5] select $"{mpi} {ranks}"];

    [Theory]
    [MemberData(nameof(Launches))]
    [InlineData("openmpi 3 tcp")]
    [InlineData("mpich 3 tcp")]
    [InlineData("openmpi 5 IPFC_WINDOW_RANKS=2")]
    public void TheVectorEngineGivesTheSameBitsOnAnyRanks(string how)
    {
        Ipfc($"{Noisy} --out alone --threads 1").Expect(0);
        var launched = Ipfc($"{Noisy} --out launched", how).Expect(0);
        AssertSameRun("alone", "launched");
        Assert.Equal(how.Split(' ')[1], Summary("launched").GetProperty("ranks").ToString());
        Assert.Single(launched.Output.Split('\n'), line => line.StartsWith("energy ", StringComparison.Ordinal));
        Assert.DoesNotContain("\e", launched.Output + launched.Errors, StringComparison.Ordinal);
        Assert.DoesNotContain("yaksa", launched.Output + launched.Errors);
    }

    [Theory]
    [InlineData("alone", 2)]
    [InlineData("alone", 7)]
    [InlineData("mpich 2 IPFC_WINDOW_RANKS=1", 3)]
    public void AndOnAnyThreads(string how, int threads)
    {
        Ipfc($"{Noisy} --out one --threads 1").Expect(0);
        Ipfc($"{Noisy} --out many --threads {threads}", how).Expect(0);
        AssertSameRun("one", "many");
        Assert.Equal(threads, Summary("many").GetProperty("threads").GetInt32());
    }

    [Theory]
    [InlineData("@skew", "openmpi 3")]
    [InlineData("@skew", "mpich 5")]
    [InlineData("@skew --set lattice.dealias=true --set time.scheme=etdrk4", "openmpi 5 IPFC_WINDOW_RANKS=1")]
    [InlineData("@skew --set time.scheme=sav-cn-sdc", "mpich 3")]
    [InlineData("@five-scales --set time.scheme=sav-cn-sdc --set time.steps=32", "openmpi 3")]
    [InlineData("@accuracy --set lattice.size=13 --set time.steps=50", "mpich 3")]
    [InlineData("@octagonal --set lattice.size=4", "openmpi 5")]
    [InlineData("@five-scales-fast", "mpich 3")]
    [InlineData("@icosahedral --set lattice.size=6 --set time.steps=8", "openmpi 2")]
    public void OddShapesEmptyRanksAndEverySchemeAgreeToo(string problem, string how)
    {
        Ipfc($"run {problem} --out alone").Expect(0);
        Ipfc($"run {problem} --out launched", how).Expect(0);
        AssertSameRun("alone", "launched");
    }

    [Theory]
    [InlineData("openmpi 2 IPFC_MPI=mpich")]
    [InlineData("mpich 2 IPFC_MPI=openmpi")]
    public void ALauncherThatDoesNotMatchTheLibraryIsAnError(string how)
    {
        Ipfc("run @skew", how).ExpectError(1, "does not match");
        Assert.Empty(Directory.GetFileSystemEntries(Folder));
    }

    [Theory]
    [InlineData("openmpi 3")]
    [InlineData("mpich 3")]
    public void BadInputIsReportedOnceAndBeforeAnyWork(string how)
    {
        Ipfc("run @skew --set time.stepz=3", how).ExpectError(2, "skew.toml", "time.stepz", "time.steps");
        Ipfc("run @skew --set time.c1=-1", how).ExpectError(2, "time.c1", "Raise");
        Ipfc("run @skew --set initial.modes_file=absent.txt", how).ExpectError(2, "absent.txt", "no such file");
        Assert.Empty(Directory.GetFileSystemEntries(Folder));
    }

    [Fact]
    public void ABatchScriptsVariablesAreNoLauncher()
    {
        Ipfc("run @skew --out run", "alone SLURM_NTASKS=8").Expect(0);
        Assert.Equal(1, Summary("run").GetProperty("ranks").GetInt32());
    }
}
