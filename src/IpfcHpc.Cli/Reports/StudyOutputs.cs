using IpfcHpc.Cli.Pictures;
using IpfcHpc.Cli.Terminal;
using IpfcHpc.Storage;

namespace IpfcHpc.Cli.Reports;

/// <summary>A study's table and its picture, which are replaced together. Only the root uses this.</summary>
/// <param name="folder">Where they go.</param>
/// <param name="table">The CSV file's name.</param>
/// <param name="header">A pattern for the start of its header, by which it is known as ipfc's.</param>
/// <param name="picture">The PNG file's name.</param>
internal sealed class StudyOutputs(string folder, string table, string header, string picture)
{
    public OutputFile Table { get; } = OutputFile.Table(Path.Combine(folder, table), header);

    public OutputFile Picture { get; } = OutputFile.Picture(Path.Combine(folder, picture));

    public void RefuseInputs(IEnumerable<string> inputs) => OutputFile.RefuseInputs([Table.Path, Picture.Path], inputs);

    /// <inheritdoc cref="OutputFile.RemovePartials"/>
    public void RemovePartials() => OutputFile.RemovePartials(folder, name => name == table || name == picture);

    public void Remove()
    {
        Picture.Remove();
        Table.Remove();
    }

    /// <summary>The old picture goes first, so that no kill leaves it beside the new table.</summary>
    public void Write(string csv, Picture drawn)
    {
        Directory.CreateDirectory(folder);
        Picture.Remove();
        Table.WriteText(csv, Messages.Warning);
        Picture.WriteBytes(drawn.Png(), Messages.Warning);
    }
}
