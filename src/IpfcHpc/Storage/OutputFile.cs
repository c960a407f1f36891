using System.Text;
using System.Text.RegularExpressions;
using IpfcHpc.Platform;

namespace IpfcHpc.Storage;

/// <summary>
/// A name under which ipfc writes. A name alone proves nothing, so the file there counts as ipfc's own only if its
/// content shows it. Own files may be replaced or removed. Any other is left where it is, and renamed if its name is
/// needed. Every command deletes and replaces through this class, and only on one rank.
/// </summary>
/// <param name="path">The name.</param>
/// <param name="recognises">Whether the file at a path has content that ipfc writes under this name.</param>
internal sealed partial class OutputFile(string path, Func<string, bool> recognises)
{
    /// <summary>In the head of every page.</summary>
    public const string PageMark = """<meta name="generator" content="ipfc">""";

    public string Path => path;

    /// <summary>Whether anything has the name, even a link that leads nowhere.</summary>
    public bool IsTaken => System.IO.Path.Exists(path) || IsLink;

    /// <summary>Whether it can be read as ipfc's, though perhaps through a link.</summary>
    public bool IsRecognised => FileStatus.Of(path) is not null && File.Exists(path) && recognises(path);

    /// <summary>ipfc makes no links, so a link is the user's whatever it leads to.</summary>
    public bool IsOwn => !IsLink && IsRecognised;

    private bool IsLink => new FileInfo(path).LinkTarget is not null;

    /// <summary>A CSV file, known by a pattern for the start of its header.</summary>
    public static OutputFile Table(string path, string header) =>
        new(path, file => Regex.IsMatch(Encoding.UTF8.GetString(Start(file, 1000)), "^" + header));

    /// <summary>
    /// A PNG file, known by the chunks of ipfc's encoder: editors and plotting programs write others.
    /// </summary>
    public static OutputFile Picture(string path) => new(path, IsPicture);

    /// <summary>
    /// An HTML file, known by its mark. The reports of version 0.1 have none, but all have one heading.
    /// </summary>
    public static OutputFile Page(string path) =>
        new(path, file => File.ReadLines(file).Any(line => line is PageMark or "<h2>The case as run</h2>"));

    /// <summary>The first bytes of a file, or all of a shorter one.</summary>
    public static byte[] Start(string path, int count)
    {
        using var stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);
        var bytes = new byte[count];
        return bytes[..stream.ReadAtLeast(bytes, count, throwOnEndOfStream: false)];
    }

    /// <summary>
    /// Refuses to go on if one of these outputs is also an input. Call it before anything is changed.
    /// </summary>
    public static void RefuseInputs(IEnumerable<string> outputs, IEnumerable<string> inputs)
    {
        var statuses = inputs.Distinct().Select(input => (Path: input, Status: FileStatus.Of(input))).ToList();
        foreach (var output in outputs)
        {
            if (FileStatus.Of(output) is { } status && statuses.Find(input => input.Status == status).Path is { } input)
                throw new BadInputException(
                    $"{input} is an input, and writing the output {output} would delete it. "
                        + "Copy it to another place and use the copy, or send the outputs elsewhere."
                );
        }
    }

    /// <summary>
    /// Removes the files whose writers were killed, and the lock files that MPI-IO put beside them. The caller must
    /// hold the folder's lock.
    /// </summary>
    /// <param name="folder">It need not exist.</param>
    /// <param name="isOutput">Whether a name in it is one that the caller writes.</param>
    public static void RemovePartials(string folder, Func<string, bool> isOutput)
    {
        foreach (var file in Directory.Exists(folder) ? Directory.GetFiles(folder, $"*{DurableFile.PartialMark}*") : [])
        {
            var match = PartialName().Match(System.IO.Path.GetFileName(file));
            if (match.Success && isOutput(match.Groups["output"].Value))
                File.Delete(file);
        }
    }

    /// <summary>Deletes the file if it is ipfc's own.</summary>
    public void Remove()
    {
        if (IsOwn)
            File.Delete(path);
    }

    /// <summary>
    /// Call it before writing. It renames whatever has the name and is not ipfc's own, and returns the name.
    /// </summary>
    public string Free(Action<string> warn)
    {
        if (IsTaken && !IsOwn)
            warn($"{path} is not an output that ipfc may replace, so it is kept as {SetAside()}.");
        return path;
    }

    public void WriteText(string text, Action<string> warn) => DurableFile.WriteText(Free(warn), text);

    public void WriteBytes(byte[] bytes, Action<string> warn) =>
        DurableFile.Write(Free(warn), stream => stream.Write(bytes));

    /// <summary>
    /// Renames a.csv to the first of a.original.csv, a.original-2.csv, … that is free, and returns that.
    /// </summary>
    public string SetAside()
    {
        var extension = System.IO.Path.GetExtension(path);
        return Rename($"{path[..^extension.Length]}.original", extension);
    }

    /// <summary>Renames a damaged a.h5 to a.h5.corrupt, since it may still be of use to someone.</summary>
    public void SetAsideAsCorrupt() => Rename($"{path}.corrupt", "");

    private static bool IsPicture(string path)
    {
        // After the signature and IHDR come sBIT, with eight bits for each of four channels, and at once the pixels.
        var png = File.ReadAllBytes(path).AsSpan();
        return png.Length > 57
            && png[1..].StartsWith("PNG"u8)
            && png[37..].StartsWith("sBIT\b\b\b\b"u8)
            && png[53..].StartsWith("IDAT"u8)
            && png[^8..].StartsWith("IEND"u8);
    }

    [GeneratedRegex(@"^\.?(?<output>.+)\.partial-[0-9a-f]{8}([-.0-9]*(lock|locktest|shfp)[-.0-9]*)?$")]
    private static partial Regex PartialName();

    private string Rename(string start, string end)
    {
        var free = Enumerable
            .Range(1, int.MaxValue)
            .Select(number => number == 1 ? start + end : $"{start}-{number}{end}")
            .First(name => !new OutputFile(name, recognises).IsTaken);
        if (Directory.Exists(path))
            Directory.Move(path, free);
        else
            File.Move(path, free);
        return free;
    }
}
