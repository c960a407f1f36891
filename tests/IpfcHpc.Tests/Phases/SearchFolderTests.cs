using System.Text.RegularExpressions;
using SkiaSharp;

namespace IpfcHpc.Tests.Phases;

[Trait("Speed", "Slow")]
public class SearchFolderTests : Searching
{
    /// <summary>Broad rings, so that phases are finished on grids.</summary>
    private const string Arguments = "--vary model.epsilon=-0.8:0.1 --starts 4 --set model.c=1 --set model.alpha=0.5";

    [Theory]
    [InlineData("alone", "--threads 2")]
    [InlineData("openmpi 3", "")]
    public void AKilledSearchResumesToTheSameResultsOnAnyRanks(string how, string options)
    {
        Scales(1);
        Search($"{Arguments} --threads 1 --out whole").Expect(0);
        Search($"{Arguments} --threads 1 --out parts --max-steps 20").Expect(75);
        Assert.False(File.Exists(At("parts/phases.csv")));
        using (var killed = Start($"phases case.toml {Arguments} --threads 1 --out parts --resume"))
        {
            killed.WaitUntil(() => File.ReadAllLines(At("parts/journal.txt")).Length > 60);
            killed.Kill();
        }

        // As if the kill had come in the middle of a line.
        File.AppendAllText(At("parts/journal.txt"), "0123 AAAA");
        var recalled = Search($"{Arguments} {options} --out parts --resume", how).Expect(0).Errors;
        Assert.InRange(Number(Regex.Match(recalled, @"(\d+) tasks from the journal").Groups[1].Value), 59, 1000);
        foreach (var file in new[] { "phases.csv", "boundaries.csv", "report.html" })
            Assert.Equal(File.ReadAllText(At($"whole/{file}")), File.ReadAllText(At($"parts/{file}")));

        // No task was done twice.
        string[] Tasks(string folder) =>
            [
                .. File.ReadLines(At($"{folder}/journal.txt"))
                    .Where(line => line.Split(' ').Length == 3)
                    .Order(StringComparer.Ordinal),
            ];
        Assert.Equal(Tasks("whole"), Tasks("parts"));
    }

    [Fact]
    public void OnlyItsOwnFilesAreReplacedAndOnlyWhenAsked()
    {
        Scales(1);
        string[] mine = [Write("a/states/mine.h5", "mine"), Write("a/notes.txt", "mine")];
        Write("a/phases.csv", "mine");
        Search("--starts 2 --out a").Expect(0);
        Assert.Equal("mine", File.ReadAllText(At("a/phases.original.csv")));
        Assert.Contains("hexagonal.h5", Names("a/states"));
        var page = File.ReadAllText(At("a/report.html"));
        Assert.All(["A search is no proof", "The diffraction of hexagonal"], words => Assert.Contains(words, page));

        Search("--starts 2 --out a").ExpectError(2, "--resume", "--overwrite");
        Search("--starts 2 --seed 2 --out a --resume").ExpectError(2, "cannot be resumed");
        Search("--starts 2 --out a --overwrite --set initial.state=a/states/hexagonal.h5").Expect(2);
        Assert.Equal(page, File.ReadAllText(At("a/report.html")));

        Search("--starts 2 --set model.epsilon=1 --out a --overwrite").Expect(0);
        Assert.Equal(["mine.h5", "uniform.h5"], Names("a/states"));
        Assert.All(mine, path => Assert.Equal("mine", File.ReadAllText(path)));
    }

    [Fact]
    public void EachPictureStandsUnderItsOwnCaption()
    {
        Scales(1);
        Search("--vary model.epsilon=-3:0.5 --starts 4 --out a", "openmpi 3").Expect(0);
        var pictures = Regex
            .Matches(File.ReadAllText(At("a/report.html")), "<img alt=\"(.*?)\" src=\"data:image/png;base64,(.*?)\"")
            .ToDictionary(image => image.Groups[1].Value, image => Convert.FromBase64String(image.Groups[2].Value));
        Assert.Equal(File.ReadAllBytes(At("a/phase-diagram.png")), pictures["The phase diagram"]);
        Assert.Equal(5, pictures.Count);

        // The share of the plot's middle that is not white, and whether its colours stay the same along x or along y.
        (double Filled, bool IsStriped) Look(string caption)
        {
            using var picture = SKBitmap.Decode(pictures[caption]);
            int[] steps = [.. Enumerable.Range(0, 20).Select(step => 200 + 23 * step)];
            var filled = steps.Average(x => steps.Average(y => picture.GetPixel(x, y) == SKColors.White ? 0.0 : 1));
            return (
                filled,
                steps.All(x => picture.GetPixel(x, 300) == picture.GetPixel(200, 300))
                    || steps.All(y => picture.GetPixel(300, y) == picture.GetPixel(300, 200))
            );
        }

        Assert.Equal((1, true), Look("The pattern of lamellar"));
        Assert.Equal((1, false), Look("The pattern of hexagonal"));
        Assert.InRange(Look("The diffraction of lamellar").Filled, 0, 0.2);
        Assert.InRange(Look("The diffraction of hexagonal").Filled, 0, 0.2);
    }

    /// <summary>A compiler that is at work while UCX installs its hooks can crash the rank.</summary>
    [Theory]
    [InlineData("DOTNET_PROCESSOR_COUNT=1", "1", "no")]
    [InlineData("DOTNET_PROCESSOR_COUNT=1 DOTNET_TC_DelaySingleProcMultiplier=2", "2", "no")]
    [InlineData("DOTNET_PROCESSOR_COUNT=1 UCX_MEM_EVENTS=yes DOTNET_TC_DelaySingleProcMultiplier=9", "9", "yes")]
    [InlineData("DOTNET_PROCESSOR_COUNT=2", null, null)]
    public void CodeIsOptimisedEarlyOnlyOnOneCoreAndWithoutTheHooksOfUcx(string given, string? delay, string? hooks)
    {
        Scales(5);
        using var search = Start("phases case.toml --starts 100000 --out a", $"mpich 2 {given}");
        search.WaitUntil(() => File.Exists(At("a/journal.txt")) && File.ReadAllLines(At("a/journal.txt")).Length > 4);
        var ranks = Array.ConvertAll(search.Ranks(), id => File.ReadAllText($"/proc/{id}/environ").Split('\0'));
        search.Kill();
        Assert.Equal(2, ranks.Length);
        foreach (var variables in ranks)
        {
            string? ValueOf(string name) =>
                variables.FirstOrDefault(line => line.StartsWith($"{name}=", StringComparison.Ordinal))?.Split('=')[1];
            Assert.Equal((delay, hooks), (ValueOf("DOTNET_TC_DelaySingleProcMultiplier"), ValueOf("UCX_MEM_EVENTS")));
        }

        Assert.DoesNotContain("CallCountingDelayMs", File.ReadAllText($"{Repository.Program}.runtimeconfig.json"));
    }

    [Fact]
    public void InputThatASearchDoesNotUseEarnsAWarning()
    {
        Scales(1, "[parameters]\nidle = 2");
        var warnings = Search("--starts 2 --set relax.tolerance=1e-3 --out a").Expect(0).Errors;
        Assert.Contains("relax.tolerance: it has no effect", warnings);
        Assert.Contains("parameters.idle", warnings);
    }

    [Theory]
    [InlineData("--vary model.epsilon=0:1:5", "two parts")]
    [InlineData("--vary model.epsilon=1:1", "empty")]
    [InlineData("--vary model.epsilon=0:1 --vary model.epsilon=1:2", "two different")]
    [InlineData("--vary model.c=-1:1", "model.c")]
    [InlineData("--vary lattice.tolerance=1e-9:1e-6", "changes neither")]
    [InlineData("@two-scales", "one model")]
    [InlineData("--starts 0", "--starts")]
    public void BadInputIsRefusedBeforeAnythingIsWritten(string arguments, string words)
    {
        Scales(1);
        Search($"{arguments} --out a").ExpectError(2, words);
        Assert.False(Directory.Exists(At("a")));
    }
}
