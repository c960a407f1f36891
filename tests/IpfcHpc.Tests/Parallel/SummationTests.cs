using CsCheck;
using IpfcHpc.Parallel;

namespace IpfcHpc.Tests.Parallel;

public class SummationTests
{
    [Fact]
    public void CancellingTermsLeaveExactlyTheRestInAnyOrder()
    {
        var terms = Gen.Select(Seeded.Between(-1, 1), Gen.Int[-1060, 1000], Math.ScaleB);
        foreach (var (large, rest) in Gen.Select(terms.Array[0, 40], terms).Samples(300))
        {
            double[] all = [.. large, rest, .. large.Select(term => -term)];
            new Random(large.Length).Shuffle(all);
            Assert.Equal(rest, Sum(all));
        }
    }

    [Fact]
    public void ATermThatIsNotFiniteShows() => Assert.True(double.IsNaN(Sum([1, double.NaN, 2])));

    [Fact]
    public void APartitionGivesEveryItemOneOwner()
    {
        foreach (var (items, parts) in Gen.Select(Gen.Int[0, 60], Gen.Int[1, 80]).Samples(200))
        {
            var partition = new Partition(items, parts);
            var owners = Enumerable
                .Range(0, parts)
                .SelectMany(part => Enumerable.Repeat(part, (int)partition.Count(part)));
            Assert.Equal(owners, Enumerable.Range(0, items).Select(item => partition.Owner(item)));
            Assert.Equal(items, partition.First(parts));
        }
    }

    private static double Sum(double[] terms)
    {
        var (sum, message) = (new ExactSum(), new double[ExactSum.Length]);
        Array.ForEach(terms, sum.Add);
        sum.MoveTo(message);
        return ExactSum.Value(message);
    }
}
