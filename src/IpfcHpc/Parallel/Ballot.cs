namespace IpfcHpc.Parallel;

/// <summary>
/// Requests that one rank may see before the others, such as a signal or a clock. They ride on the next
/// reduction, so all ranks learn of them at the same point and at no extra cost.
/// </summary>
internal sealed class Ballot
{
    public const int Length = 2;

    /// <summary>This rank's votes.</summary>
    public bool WantsStop { get; set; }

    public bool WantsCheckpoint { get; set; }

    /// <summary>Whether any rank voted so in the latest reduction.</summary>
    public bool Stop { get; private set; }

    public bool Checkpoint { get; private set; }

    public void Cast(Span<double> message) => (message[0], message[1]) = (WantsStop ? 1 : 0, WantsCheckpoint ? 1 : 0);

    public void Count(ReadOnlySpan<double> message) => (Stop, Checkpoint) = (message[0] > 0, message[1] > 0);

    public void CheckpointWritten() => WantsCheckpoint = Checkpoint = false;
}
