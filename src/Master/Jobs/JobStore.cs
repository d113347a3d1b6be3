using System.Security.Cryptography;
using Google.Protobuf;
using Microsoft.Data.Sqlite;
using Api = MedReg.Protos.Jobs.V1;
using State = MedReg.Protos.Jobs.V1.Job.Types.State;

namespace MedReg.Master.Jobs;

/// <summary>The jobs, in SQLite. Every change is on disk when its method returns.</summary>
internal sealed class JobStore : IDisposable
{
    private const string JobColumns = "SELECT id, spec, state, verdict, message, submitted, ended, bad_input FROM jobs";

    private readonly SqliteConnection connection;
    private readonly Lock gate = new();

    public JobStore(string path)
    {
        connection = new(new SqliteConnectionStringBuilder { DataSource = path, Pooling = false }.ToString());
        try
        {
            connection.Open();
            JobSchema.Upgrade(connection);
        }
        catch (Exception error) when (error is SqliteException or BadInputException)
        {
            connection.Dispose();
            throw new BadInputException($"{path}: {error.Message}", error);
        }
    }

    private static double Now => DateTimeOffset.UtcNow.ToUnixTimeMilliseconds() / 1000.0;

    /// <summary>The job for an equal spec that has neither failed nor been cancelled.</summary>
    public Api.Job? Twin(Api.JobSpec spec) =>
        Query($"{JobColumns} WHERE spec_hash = $1 AND state <= $2", ReadJob, HashOf(spec), State.Done).FirstOrDefault();

    public Api.Job Add(Api.JobSpec spec)
    {
        string id = RandomNumberGenerator.GetHexString(12, lowercase: true);
        lock (gate)
        {
            using var transaction = connection.BeginTransaction();
            Execute(
                "INSERT INTO jobs (id, spec, spec_hash, state, submitted) VALUES ($1, $2, $3, $4, $5)",
                id,
                spec.ToByteArray(),
                HashOf(spec),
                State.Queued,
                Now
            );
            foreach (var input in spec.Inputs())
                Execute("INSERT OR IGNORE INTO uses VALUES ($1, $2)", id, input.Sha256);
            transaction.Commit();
            return Find(id)!;
        }
    }

    public Api.Job? Find(string id) => Query($"{JobColumns} WHERE id = $1", ReadJob, id).FirstOrDefault();

    public List<Api.Job> Newest(int limit, int offset) =>
        Query($"{JobColumns} ORDER BY number DESC LIMIT $1 OFFSET $2", ReadJob, limit, offset);

    /// <summary>Oldest first. A job is stored as queued until it ends, so a restart needs no repair.</summary>
    public List<string> Unfinished(int limit) =>
        Query("SELECT id FROM jobs WHERE state = $1 ORDER BY number LIMIT $2", row => row.GetString(0), State.Queued, limit);

    public List<string> EndedBefore(TimeSpan age) =>
        Query("SELECT id FROM jobs WHERE ended > 0 AND ended <= $1", row => row.GetString(0), Now - age.TotalSeconds);

    public Dictionary<State, int> Counts() =>
        Query("SELECT state, count(*) FROM jobs GROUP BY state", row => ((State)row.GetInt32(0), row.GetInt32(1))).ToDictionary();

    public (Api.JobSpec Spec, string? Checkpoint) Load(string id) =>
        Query(
                "SELECT spec, checkpoint FROM jobs WHERE id = $1",
                row => (Api.JobSpec.Parser.ParseFrom((byte[])row[0]), row.IsDBNull(1) ? null : row.GetString(1)),
                id
            )
            .Single();

    public bool IsUsed(string sha256) => Query("SELECT 1 FROM uses WHERE sha256 = $1 LIMIT 1", _ => true, sha256).Count > 0;

    public void SaveCheckpoint(string id, string json) =>
        Execute("UPDATE jobs SET checkpoint = $2 WHERE id = $1 AND ended = 0", id, json);

    /// <summary>False if the job had ended already: a job ends exactly once.</summary>
    public bool End(string id, State state, string verdict = "", string message = "", bool badInput = false) =>
        Execute(
            "UPDATE jobs SET state = $2, verdict = $3, message = $4, bad_input = $5, ended = $6, "
                + "checkpoint = NULL WHERE id = $1 AND ended = 0",
            id,
            state,
            verdict,
            message,
            badInput,
            Now
        ) > 0;

    public bool Remove(string id) => Execute("DELETE FROM jobs WHERE id = $1", id) > 0;

    public void Dispose()
    {
        lock (gate)
            connection.Dispose();
    }

    private static string HashOf(Api.JobSpec spec) => Convert.ToHexStringLower(SHA256.HashData(spec.ToByteArray()));

    private static Api.Job ReadJob(SqliteDataReader row)
    {
        var spec = Api.JobSpec.Parser.ParseFrom((byte[])row[1]);
        var state = (State)row.GetInt32(2);
        return new()
        {
            Id = row.GetString(0),
            Name = spec.Label(),
            State = state,
            Verdict = row.GetString(3),
            Message = row.GetString(4),
            Submitted = row.GetDouble(5),
            Ended = row.GetDouble(6),
            BadInput = row.GetBoolean(7),
            Progress = state == State.Done ? 1 : 0,
            HasReport = state == State.Done && spec.Options?.OnlyTransform != true,
        };
    }

    private int Execute(string sql, params object[] values)
    {
        lock (gate)
        {
            using var command = Command(sql, values);
            return command.ExecuteNonQuery();
        }
    }

    private List<T> Query<T>(string sql, Func<SqliteDataReader, T> read, params object[] values)
    {
        lock (gate)
        {
            using var command = Command(sql, values);
            using var reader = command.ExecuteReader();
            var rows = new List<T>();
            while (reader.Read())
                rows.Add(read(reader));
            return rows;
        }
    }

    private SqliteCommand Command(string sql, object[] values)
    {
        var command = connection.CreateCommand();
        command.CommandText = sql;
        foreach (var (i, value) in values.Index())
            command.Parameters.AddWithValue($"${i + 1}", value);
        return command;
    }
}
