namespace IpfcHpc.Transforms.Simd.Generator;

/// <summary>A register, or where <see cref="Register"/> is negative, a place in memory.</summary>
internal readonly record struct Operand(int Register, Place Place = default)
{
    public static Operand At(Place place) => new(-1, place);
}

/// <summary>Loads and stores are plain moves from their one input to their result.</summary>
internal sealed record Instruction(Operation Operation, Operand Result, Operand[] Inputs);

/// <summary>
/// Gives a formula's values registers, moving out the one that is needed last when they run short (Belady's
/// rule). The runtime's own allocator cannot look that far ahead, and spills to an unaligned stack.
/// </summary>
internal sealed class RegisterAllocator
{
    /// <summary>The runtime stops optimising methods that are much longer.</summary>
    private const int InstructionsPerPart = 1500;

    private readonly List<Step> _steps;
    private readonly Queue<int>[] _uses;
    private readonly Operand[] _locations;

    /// <summary>Where a loaded value can be read again for as long as it is needed.</summary>
    private readonly Place?[] _homes;
    private readonly int[] _holders;
    private readonly Stack<int> _freeSlots = [];

    public RegisterAllocator(Formula formula, int registers, int firstSlot)
    {
        (_steps, ScratchSlots) = (formula.Steps, firstSlot);
        _uses = FindUses(_steps);
        (_locations, _homes, _holders) = (new Operand[_steps.Count], new Place?[_steps.Count], new int[registers]);
        Array.Fill(_holders, -1);

        // The target may be the source.
        var firstOverwrite = _steps.FindIndex(step => step is { Operation: Operation.Store, Place.Area: Area.Target });
        for (var i = 0; i < _steps.Count; i++)
        {
            if (_steps[i].Operation != Operation.Store && _uses[i].Count == 0)
                continue;
            if (
                _steps[i] is { Operation: Operation.Load } load
                && (load.Place.Area != Area.Source || _uses[i].Last() < firstOverwrite)
            )
                _homes[i] = load.Place;
            Translate(i);
            if (Parts[^1].Count >= InstructionsPerPart)
                StartNewPart();
        }
    }

    /// <summary>The methods of the kernel. They pass values on through the scratch area.</summary>
    public List<List<Instruction>> Parts { get; } =
    [
        [],
    ];

    public int ScratchSlots { get; private set; }

    /// <summary>The steps that use each value, in order. Steps that no store depends on use nothing.</summary>
    private static Queue<int>[] FindUses(List<Step> steps)
    {
        var uses = steps.ConvertAll(_ => new Stack<int>());
        for (var i = steps.Count - 1; i >= 0; i--)
        {
            if (steps[i].Operation == Operation.Store || uses[i].Count > 0)
                Array.ForEach(steps[i].Inputs, input => uses[input].Push(i));
        }

        return [.. uses.Select(order => new Queue<int>(order))];
    }

    private void Translate(int i)
    {
        var step = _steps[i];
        if (_homes[i] is { } home && (_uses[i].Count == 1 || home.Area != Area.Source))
        {
            _locations[i] = Operand.At(home);
            return;
        }

        var inputs =
            step.Operation == Operation.Load
                ? [Operand.At(step.Place)]
                : Array.ConvertAll(step.Inputs, input => _locations[input]);
        var finished = step.Inputs.Where(input => _uses[input].Dequeue() >= 0 && _uses[input].Count == 0).ToList();
        foreach (var input in finished.Where(input => _locations[input].Register >= 0))
            _holders[_locations[input].Register] = -1;
        _locations[i] = step.Operation == Operation.Store ? Operand.At(step.Place) : LocationFor(i, inputs);
        Parts[^1].Add(new Instruction(step.Operation, _locations[i], inputs));
        foreach (var input in finished.Where(input => _locations[input].Register < 0 && _homes[input] is null))
            _freeSlots.Push(_locations[input].Place.Offset);
    }

    private Operand LocationFor(int value, Operand[] inputs)
    {
        // A multiply-add overwrites one of its inputs, so taking over a finished one's register saves a copy.
        var register = Array.IndexOf(_holders, -1);
        foreach (var input in inputs)
            register = input.Register >= 0 && _holders[input.Register] < 0 ? input.Register : register;
        if (register < 0)
        {
            register = 0;
            for (var other = 1; other < _holders.Length; other++)
                register = _uses[_holders[other]].Peek() > _uses[_holders[register]].Peek() ? other : register;
            MoveOut(register);
        }

        _holders[register] = value;
        return new Operand(register);
    }

    private void MoveOut(int register)
    {
        var value = _holders[register];
        _locations[value] = Operand.At(
            _homes[value] ?? new Place(Area.Scratch, _freeSlots.TryPop(out var slot) ? slot : ScratchSlots++)
        );
        if (_homes[value] is null)
            Parts[^1].Add(new Instruction(Operation.Store, _locations[value], [new Operand(register)]));
        _holders[register] = -1;
    }

    private void StartNewPart()
    {
        for (var register = 0; register < _holders.Length; register++)
        {
            if (_holders[register] >= 0)
                MoveOut(register);
        }

        Parts.Add([]);
    }
}
