using System.Numerics;
using IpfcHpc.Analysis;
using IpfcHpc.Lattices;
using IpfcHpc.Phases.Tasks;

namespace IpfcHpc.Phases.Patterns;

/// <summary>A state without a grid: its strongest modes, on the lattice k = G h. Its rank is the length of h.</summary>
/// <param name="generators">G: a row for each dimension of space, and a column for each index.</param>
/// <param name="modes">One of each pair ±h, the strongest first.</param>
internal sealed class Pattern(double[][] generators, IReadOnlyList<Mode> modes) : IRecord<Pattern>
{
    /// <summary>Enough to start a solver from, and few enough for the journal.</summary>
    private const int MostStored = 600;

    /// <summary>Patterns are compared by so many modes.</summary>
    private const int MostCompared = 100;

    private string? _key;
    private double[]? _profile;

    public double[][] Generators { get; } = generators;

    public IReadOnlyList<Mode> Modes { get; } = modes;

    public int Rank => Generators[0].Length;

    public int Dimension => Generators.Length;

    public bool IsUniform => Modes.Count == 0;

    public double Strongest => IsUniform ? 0 : Modes[0].Value.Magnitude;

    /// <summary>Mean φ².</summary>
    public double MeanSquare => 2 * Modes.Sum(mode => Math.Pow(mode.Value.Magnitude, 2));

    /// <summary>
    /// The dimensions that its wave vectors span. It is periodic if it has no more indices than that.
    /// </summary>
    public int Span => LatticeShape.Span(Generators);

    /// <summary>Names its content, for the keys of tasks.</summary>
    public string Key => _key ??= Records.Digest(Records.Encode(this));

    public static Pattern Uniform(int dimension) => new(Matrices.Build(dimension, 0, (_, _) => 0), []);

    public static Pattern Read(BinaryReader reader)
    {
        double[][] generators = [.. Enumerable.Range(0, reader.ReadInt32()).Select(_ => reader.ReadNumbers())];
        var modes = new Mode[reader.ReadInt32()];
        for (var i = 0; i < modes.Length; i++)
        {
            var h = new int[generators[0].Length];
            for (var axis = 0; axis < h.Length; axis++)
                h[axis] = reader.ReadInt16();
            modes[i] = new Mode(h, new Complex(reader.ReadSingle(), reader.ReadSingle()));
        }

        return new Pattern(generators, modes);
    }

    public void Write(BinaryWriter writer)
    {
        writer.Write(Dimension);
        Array.ForEach(Generators, writer.WriteNumbers);
        writer.Write(Math.Min(Modes.Count, MostStored));
        foreach (var (h, value) in Modes.Take(MostStored))
        {
            foreach (var index in h)
                writer.Write((short)index);
            writer.Write((float)value.Real);
            writer.Write((float)value.Imaginary);
        }
    }

    /// <summary>The mean of |k|², weighted by |φ̂|².</summary>
    public double MeanSquareOfK()
    {
        if (IsUniform)
            return 0;
        var lattice = LatticeShape.Unbounded(Generators);
        var sum = Modes.Sum(mode => Math.Pow(mode.Value.Magnitude, 2) * lattice.WaveNumberSquared(mode.Index));
        return 2 * sum / MeanSquare;
    }

    /// <summary>The modes from this share of the strongest.</summary>
    public IEnumerable<Mode> Above(double share) => Modes.TakeWhile(mode => mode.Value.Magnitude > share * Strongest);

    /// <summary>The uniform state gets a lattice of one axis, since none has fewer.</summary>
    public Peaks ToPeaks() =>
        new(
            LatticeShape.Unbounded(IsUniform ? Matrices.Build(Dimension, 1, (i, _) => i == 0 ? 1 : 0) : Generators),
            Modes,
            0
        );

    public Pattern Times(double factor) =>
        new(Generators, [.. Modes.Select(mode => mode with { Value = factor * mode.Value })]);

    /// <summary>
    /// How unlike two patterns are, from 0 to about 1, by what no rotation, reflection, translation or phason changes:
    /// the amplitudes in falling order, their mean wave number and its spread, and the volume of a crystal's cell.
    /// The size of φ does not count.
    /// </summary>
    public double DistanceTo(Pattern other)
    {
        if (Rank != other.Rank)
            return 1;
        if (IsUniform)
            return 0;

        // MathNet's Distance.Euclidean allocates in every call, and a search compares very many pairs.
        var (mine, theirs, sum) = (Profile(), other.Profile(), 0.0);
        for (var i = 0; i < mine.Length; i++)
            sum += (mine[i] - theirs[i]) * (mine[i] - theirs[i]);
        return Math.Sqrt(sum);
    }

    private double[] Profile()
    {
        if (_profile is not null)
            return _profile;
        var (lattice, power) = (LatticeShape.Unbounded(Generators), MeanSquare / 2);
        var peaks = Modes
            .Take(MostCompared)
            .Select(mode =>
                (
                    Share: Math.Pow(mode.Value.Magnitude, 2) / power,
                    LogK: Math.Log(lattice.WaveNumberSquared(mode.Index) + 1e-300) / 2
                )
            )
            .ToList();
        var mean = peaks.Sum(peak => peak.Share * peak.LogK) / peaks.Sum(peak => peak.Share);
        var spread = Math.Sqrt(peaks.Sum(peak => peak.Share * Math.Pow(peak.LogK - mean, 2)));
        var volume = Rank == Span ? Math.Log(Matrices.Determinant(LatticeShape.Gram(Generators))) / 2 : 0;
        var amplitudes = peaks.Select(peak => Math.Sqrt(peak.Share)).Concat(new double[MostCompared - peaks.Count]);
        return _profile = [mean, spread, volume, .. amplitudes];
    }
}
