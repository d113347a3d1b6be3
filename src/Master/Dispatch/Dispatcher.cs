using MedReg.Core;
using MedReg.Core.Evaluation;
using Serilog;

namespace MedReg.Master.Dispatch;

/// <summary>
/// Shares batches among workers that come, go and stall. It has no threads and does no I/O, so it serves every transport
/// and can be simulated. Workers pull: each answer earns the next, smaller share, so faster workers get more.
/// </summary>
internal sealed class Dispatcher(TimeProvider clock, ILogger log)
{
    /// <summary>One ticket in hand and one waiting hide the round trip.</summary>
    private const int QueueDepth = 2;

    /// <summary>Keeps a message far below the protocol's limit.</summary>
    private const int MostPerTicket = 2048;

    private const double SharedTicketSeconds = 0.03,
        LongJobSeconds = 2,
        StalledSeconds = 3,
        AbandonedSeconds = 1800;

    private readonly Lock gate = new();
    private readonly List<Seat> seats = [];
    private readonly List<OpenJob> jobs = [];
    private long lastTicket;
    private int lastJob;

    public WorkerStatus[] Workers
    {
        get
        {
            lock (gate)
                return
                [
                    .. seats.Select(seat => new WorkerStatus(
                        seat.Port.Name,
                        seat.Port.Threads,
                        seat.Port.IsLocal,
                        seat.Evaluations
                    )),
                ];
        }
    }

    public void Join(IWorkerPort port) =>
        Change(() =>
        {
            seats.Add(new(port));
            if (!port.IsLocal)
                log.Information("worker {Worker} joined with {Threads} thread(s)", port.Name, port.Threads);
        });

    public void Leave(IWorkerPort port, string reason) => ChangeSeat(port, seat =>
        {
            Remove(seat);
            log.Warning("worker {Worker} left: {Reason}", port.Name, reason);
        });

    public void Refuse(IWorkerPort port, string reason) => ChangeSeat(port, seat => Expel(seat, reason));

    public void Ready(IWorkerPort port, int job) => ChangeSeat(port, seat =>
        {
            if (seat.Jobs.Keys.FirstOrDefault(known => known.Id == job) is { } open)
                seat.Jobs[open] = true;
        });

    public void Deliver(IWorkerPort port, long ticketId, Outcome[] outcomes) => ChangeSeat(port, seat =>
        {
            if (seat.Tickets.Find(held => held.Id == ticketId) is not { } ticket)
            {
                // An old ticket is a late duplicate, or belongs to a job that has been closed.
                if (ticketId < 1 || ticketId > lastTicket)
                    Expel(seat, "it answered a ticket that was never issued");
                return;
            }
            if (
                outcomes.Length != ticket.Indices.Length
                || outcomes.Where((outcome, i) => !ticket.Batch[ticket.Indices[i]].Accepts(outcome, ticket.Job.Problem)).Any()
            )
            {
                Expel(seat, "its reply was malformed");
                return;
            }
            ticket.Batch.Answer(ticket.Indices, outcomes, Age(seat, ticket) * Math.Min(port.Threads, outcomes.Length));
            seat.Tickets.Remove(ticket);
            seat.Evaluations += outcomes.Sum(outcome => (long)outcome.Evaluations);
            seat.LastAnswer = ticket.Job.LastProgress = clock.GetTimestamp();
        });

    /// <summary>Ends a job's batch with an error that no other worker would avoid.</summary>
    public void Fail(int job, Exception error) =>
        Change(() => jobs.Find(open => open.Id == job)?.Batch?.Completion.TrySetException(error));

    /// <summary>Gives a job to the others when one worker cannot do it. When none can, the job fails and the workers stay.</summary>
    public void Excuse(IWorkerPort port, int jobId, string cause) => ChangeSeat(port, seat =>
        {
            if (jobs.Find(open => open.Id == jobId) is not { } job || !seat.Jobs.Remove(job))
                return;
            log.Warning("worker {Worker} cannot do a job: {Cause}", port.Name, cause);
            foreach (var ticket in seat.Tickets.Where(ticket => ticket.Job == job))
                ticket.Batch.PutBack(ticket.Indices);
            seat.Tickets.RemoveAll(ticket => ticket.Job == job);
            port.Close(jobId);
            job.Excused.Add(seat);
            (job.Threads, job.Spread) = (job.Threads - port.Threads, true);
            if (seats.TrueForAll(job.Excused.Contains))
                job.Batch?.Completion.TrySetException(
                    new RunFailedException($"no worker could do the job; {port.Name} said: {cause}")
                );
        });

    public OpenJob Open(Problem problem, bool spread)
    {
        var job = new OpenJob(Interlocked.Increment(ref lastJob), problem) { Spread = spread, OpenedAt = clock.GetTimestamp() };
        Change(() => jobs.Add(job));
        return job;
    }

    public Task<Outcome[]> Submit(OpenJob job, IReadOnlyList<Work> work)
    {
        if (work.Count == 0)
            return Task.FromResult<Outcome[]>([]);
        var batch = new Batch(work);
        Change(() => (job.Batch, job.LastProgress) = (batch, clock.GetTimestamp()));
        return batch.Completion.Task;
    }

    public void Close(OpenJob job) =>
        Change(() =>
        {
            jobs.Remove(job);
            foreach (var seat in seats.Where(seat => seat.Jobs.Remove(job)))
            {
                seat.Tickets.RemoveAll(ticket => ticket.Job == job);
                seat.Port.Close(job.Id);
            }
        });

    /// <summary>Call often while waiting: it finds stragglers, and offers their work to the others.</summary>
    public void Tick() =>
        Change(() =>
        {
            foreach (var seat in seats.Where(seat => seat.Tickets.Count > 0).ToList())
            {
                var oldest = seat.Tickets[0];
                double age = Age(seat, oldest),
                    rounds = Math.Ceiling((double)oldest.Indices.Length / seat.Port.Threads);
                if (age > AbandonedSeconds && !seat.Port.IsLocal)
                    Expel(seat, "it stopped answering");
                else if (age > (0.03 + 3 * rounds * oldest.Batch.SecondsEach ?? StalledSeconds))
                    Reissue(seat, onlyTails: age < StalledSeconds);
            }
            foreach (var job in jobs.Where(job => job.Batch is { Completion.Task.IsCompleted: false }))
                job.Spread |=
                    clock.GetElapsedTime(job.LastProgress).TotalSeconds > StalledSeconds
                    && job.Home is { } home
                    && IsStalled(home, job);
        });

    private static void Reissue(Seat seat, bool onlyTails)
    {
        foreach (
            var ticket in seat.Tickets.Where(ticket => !ticket.Reissued && (!onlyTails || ticket.Batch.Waiting == 0)).ToList()
        )
        {
            ticket.Reissued = true;
            ticket.Batch.PutBack(ticket.Indices);
        }
    }

    private bool IsStalled(Seat home, OpenJob job) =>
        !home.Jobs.GetValueOrDefault(job) || clock.GetElapsedTime(home.LastAnswer).TotalSeconds > StalledSeconds;

    private double Age(Seat seat, Ticket ticket) => clock.GetElapsedTime(Math.Max(ticket.SentAt, seat.LastAnswer)).TotalSeconds;

    private void Change(Action change)
    {
        lock (gate)
        {
            change();
            JobPlacement.Settle(seats, jobs, job => clock.GetElapsedTime(job.OpenedAt).TotalSeconds > LongJobSeconds);
            // Breadth first, so that a small batch reaches every worker before any gets a second ticket.
            for (int depth = 0; depth < QueueDepth; depth++)
            {
                foreach (var seat in seats)
                {
                    if (seat.Tickets.Count <= depth)
                        Feed(seat);
                }
            }
        }
    }

    private void ChangeSeat(IWorkerPort port, Action<Seat> change) =>
        Change(() =>
        {
            if (seats.Find(seat => seat.Port == port) is { } seat)
                change(seat);
        });

    private void Feed(Seat seat)
    {
        if (seat.Tickets is [{ Reissued: true }, ..] || JobPlacement.NextJob(seat, jobs) is not { Batch: { } batch } job)
            return;
        int threads = seat.Port.Threads,
            allThreads = job.Threads;
        // A second ticket near the end of a batch would wait here while another worker idles.
        if (seat.Tickets.Count > 0 && batch.Waiting < allThreads - threads)
            return;
        double size = (double)batch.Waiting * threads / (4 * allThreads);
        // Other jobs wait behind this ticket, so it must be short.
        if (seat.Jobs.Count > 1)
            size = Math.Min(size, threads * (SharedTicketSeconds / batch.SecondsEach ?? 1));
        int[] indices = batch.Take((int)Math.Clamp(size, Math.Min(threads, MostPerTicket), MostPerTicket));
        if (indices.Length == 0)
            return;
        seat.Tickets.Add(new(++lastTicket, job, batch, indices, clock.GetTimestamp()));
        seat.Port.Send(lastTicket, job.Id, Array.ConvertAll(indices, index => batch[index]));
    }

    private void Expel(Seat seat, string reason)
    {
        Remove(seat);
        log.Warning("worker {Worker} refused: {Reason}", seat.Port.Name, reason);
        seat.Port.Refuse(reason);
    }

    private void Remove(Seat seat)
    {
        seats.Remove(seat);
        Reissue(seat, onlyTails: false);
        foreach (var job in seat.Jobs.Keys)
            job.Threads -= seat.Port.Threads;
        foreach (var job in jobs.Where(job => job.Home == seat))
            job.Home = null;
    }
}
