using CsCheck;
using IpfcHpc.Parallel;
using IpfcHpc.Spectral;

namespace IpfcHpc.Tests.Spectral;

public class ModeLayoutTests
{
    [Fact]
    public void EveryPairOfModesHasOneSlot()
    {
        foreach (var size in Gen.Int[1, 7].Array[1, 5].Samples(100))
        {
            using var space = new ModeSpace(size, Communicator.Alone, threads: 1);
            var slots = new HashSet<long>();
            space.ForEachMode(
                (slot, h) =>
                {
                    Assert.True(slots.Add(slot));
                    Assert.Equal((0, slot, false), space.Layout.Locate(h));
                    Assert.Equal((0, slot, true), space.Layout.Locate([.. h.ToArray().Select(index => -index)]));
                }
            );
            Assert.Equal(size.Aggregate(1, (modes, n) => modes * (n - 1 + n % 2)) / 2, slots.Count);
        }
    }

    [Theory]
    [InlineData(256, 4, 1)]
    [InlineData(256, 4, 3)]
    [InlineData(256, 4, 4096)]
    [InlineData(64, 6, 1)]
    [InlineData(64, 6, 100_000)]
    public void HugeGridsAreAddressedWithoutOverflow(int n, int axes, int ranks)
    {
        var layout = new ModeLayout([.. Enumerable.Repeat(n, axes)], ranks);
        Assert.Equal(Math.Pow(n, axes), layout.GridPoints);
        Assert.InRange(
            Enumerable.Range(0, ranks).Sum(layout.FieldBytes),
            8 * Math.Pow(n - 1, axes),
            8 * Math.Pow(n, axes)
        );

        var places = new HashSet<(int, long)>();
        int[] corner = [.. Enumerable.Repeat(n / 2 - 1, axes)];
        foreach (var h in Gen.Int[1 - n / 2, n / 2 - 1].Array[axes].Samples(2000).Append(corner))
        {
            var (rank, slot, _) = layout.Locate(h);
            Assert.InRange(slot, 0, layout.FieldBytes(rank) / 16 - 1);
            Assert.True(places.Add((rank, slot)));
        }
    }

    [Fact]
    public void ARanksShareShrinksWithTheRanks()
    {
        int[] size = [256, 256, 256, 256];
        Assert.InRange(
            new ModeLayout(size, 4096).FieldBytes(0),
            0,
            1.02 * new ModeLayout(size, 1).FieldBytes(0) / 4096
        );
    }
}
