using IpfcHpc.Lattices;
using IpfcHpc.Model;

namespace IpfcHpc.Analysis;

/// <summary>
/// <c>basis = "auto"</c>. Perturbation theory around the seeds says which modes the solution will need, and how
/// much. A unimodular B is then sought whose box leaves out, and aliases, the least of their energy.
/// </summary>
internal static class BasisChooser
{
    private const int Generations = 4;
    private const int ProductBudget = 400_000;
    private const int ModesWeighed = 6000;

    /// <summary>The estimate is rough, so the identity stays unless another basis is clearly better.</summary>
    private const double Advantage = 3;

    /// <param name="lattice">With the identity basis, and the sizes that the run will have.</param>
    /// <param name="model">The model.</param>
    /// <param name="seeds">The modes that the solution grows from.</param>
    public static double[][] Choose(Lattice lattice, ModelParameters model, IReadOnlyList<Mode> seeds)
    {
        var identity = Matrices.Identity(lattice.Axes);
        if (seeds.Count == 0)
            return identity;
        var shift = 1 + Math.Abs(model.Epsilon) + 6 * seeds.Sum(seed => Math.Pow(seed.Value.Magnitude, 2));
        var needs = Needs(lattice, model, seeds, shift);
        double Loss(int[][] rows) => Lost(rows, needs, lattice, model, shift);

        // The rows of B⁻¹ give the new indices. Reduction finds the right scale; single moves then fit the box.
        var unchanged = IndexMap.IfWhole(identity)!.Rows;
        var starts = new[] { 60, 300, 1500, ModesWeighed }.Select(count => Reduced(unchanged, needs.Take(count))).Prepend(unchanged)
            .DistinctBy(rows => string.Join(' ', rows.SelectMany(row => row)));
        var (best, loss) = starts.Select(start => Descend(start, Loss)).MinBy(result => result.Loss);
        if (!(Advantage * loss < Loss(unchanged)))
            return identity;
        var inverse = Matrices.Inverse(Matrices.Build(lattice.Axes, lattice.Axes, (i, j) => best[i][j]));
        return Matrices.Build(lattice.Axes, lattice.Axes, (i, j) => Math.Round(inverse[i][j]) + 0.0);
    }

    /// <summary>Iterates φ̂ = −N′(φ)/(L + σ) off the seeds. Returns the modes by the energy that they are worth.</summary>
    private static Need[] Needs(Lattice lattice, ModelParameters model, IReadOnlyList<Mode> seeds, double shift)
    {
        var seeded = seeds.Select(seed => Math.Abs(SparseSpectrum.Pack(seed.Index))).ToHashSet();
        var bulk = model.Bulk with { Epsilon = 0 };
        (Mode Force, double Stiffness)[] forced = [];
        for (var generation = 0; generation < Generations; generation++)
        {
            var responses = forced.Select(mode => mode.Force with { Value = -mode.Force.Value / mode.Stiffness });
            forced = [.. SparseSpectrum.Force([.. seeds, .. responses], bulk, ProductBudget)
                .Where(mode => !seeded.Contains(SparseSpectrum.Pack(mode.Index)))
                .Select(mode => (mode, model.Symbol(lattice.WaveNumberSquared(mode.Index)) + shift))];
        }

        // A seed that is left out is an error, not an inaccuracy.
        var essential = seeds.Select(seed => new Need(seed.Index, shift * Math.Pow(seed.Value.Magnitude, 2) * 1e6, 0));
        var others = forced.Select(mode => (mode.Force.Index, Square: Math.Pow(mode.Force.Value.Magnitude, 2), mode.Stiffness))
            .Select(mode => new Need(mode.Index, mode.Square / mode.Stiffness, mode.Square)).ToArray();

        // Stiff modes are worth nothing themselves, but a strong force on one may alias onto a soft mode.
        return [.. essential, .. others.OrderByDescending(need => need.Energy).Take(ModesWeighed)
            .Union(others.OrderByDescending(need => need.SquaredForce).Take(ModesWeighed))];
    }

    /// <summary>The energy of the modes outside the box, and of the response where their forces land inside it.</summary>
    private static double Lost(int[][] rows, Need[] needs, Lattice lattice, ModelParameters model, double shift)
    {
        var n = lattice.Axes;
        var boxed = new Lattice(lattice.Projection, Matrices.Inverse(Matrices.Build(n, n, (i, j) => rows[i][j])), lattice.Size);
        var (map, h, lost) = (new IndexMap(rows), new int[n], 1e-16);
        foreach (var need in needs)
        {
            map.Apply(need.Index, h);
            if (boxed.Keeps(h))
                continue;
            for (var i = 0; i < n; i++)
                h[i] -= lattice.Size[i] * (int)Math.Round((double)h[i] / lattice.Size[i]);
            lost += need.Energy + (boxed.Keeps(h) ? need.SquaredForce / (model.Symbol(boxed.WaveNumberSquared(h)) + shift) : 0);
        }

        return lost;
    }

    /// <summary>Shortens the rows against each other, in the metric Σ (row · h)² of the given modes.</summary>
    private static int[][] Reduced(int[][] start, IEnumerable<Need> needs)
    {
        var n = start.Length;
        var moments = Matrices.Build(n, n, (i, j) => needs.Sum(need => (double)need.Index[i] * need.Index[j]) + (i == j ? 1e-3 : 0));
        double Spread(int[][] rows) => rows.Sum(row => Enumerable.Range(0, n * n).Sum(at => row[at / n] * moments[at / n][at % n] * row[at % n]));
        return Descend(start, Spread).Rows;
    }

    private static (int[][] Rows, double Loss) Descend(int[][] rows, Func<int[][], double> loss)
    {
        var current = (Rows: rows, Loss: loss(rows));
        while (true)
        {
            var next = Moves(current.Rows).Select(moved => (Rows: moved, Loss: loss(moved))).Append(current).MinBy(move => move.Loss);
            if (!(next.Loss < 0.999 * current.Loss))
                return current;
            current = next;
        }
    }

    /// <summary>The elementary unimodular changes: add one row to another, subtract it, or swap the two.</summary>
    private static IEnumerable<int[][]> Moves(int[][] rows)
    {
        foreach (var (i, j) in rows.SelectMany((_, i) => rows.Select((_, j) => (i, j))).Where(pair => pair.i != pair.j))
        {
            foreach (var sign in new[] { 1, -1 })
                yield return [.. rows.Select((row, at) => at == i ? [.. row.Zip(rows[j], (a, b) => a + sign * b)] : row)];
            if (i < j)
                yield return [.. rows.Select((row, at) => at == i ? rows[j] : at == j ? rows[i] : row)];
        }
    }

    private sealed record Need(int[] Index, double Energy, double SquaredForce);
}
