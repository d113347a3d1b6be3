using Microsoft.Data.Sqlite;

namespace MedReg.Master.Jobs;

internal static class JobSchema
{
    /// <summary>Step n takes the store from version n to n + 1. Append to this list; never edit a released step.</summary>
    private static readonly string[] Migrations =
    [
        """
            CREATE TABLE jobs (
                number INTEGER PRIMARY KEY AUTOINCREMENT,
                id TEXT NOT NULL UNIQUE,
                spec BLOB NOT NULL,          -- a medreg.jobs.v1.JobSpec
                spec_hash TEXT NOT NULL,
                state INTEGER NOT NULL,      -- a medreg.jobs.v1.Job.State
                verdict TEXT NOT NULL DEFAULT '',
                message TEXT NOT NULL DEFAULT '',
                bad_input INTEGER NOT NULL DEFAULT 0,
                submitted REAL NOT NULL,
                ended REAL NOT NULL DEFAULT 0,
                checkpoint TEXT);
            CREATE INDEX jobs_by_state ON jobs (state, number);
            CREATE INDEX jobs_by_spec ON jobs (spec_hash);
            CREATE TABLE uses (
                job TEXT NOT NULL REFERENCES jobs (id) ON DELETE CASCADE,
                sha256 TEXT NOT NULL,
                PRIMARY KEY (job, sha256));
            CREATE INDEX uses_by_file ON uses (sha256);
            """,
    ];

    public static void Upgrade(SqliteConnection connection)
    {
        using var command = connection.CreateCommand();
        command.CommandText = "PRAGMA user_version";
        long version = (long)command.ExecuteScalar()!;
        if (version > Migrations.Length)
            throw new BadInputException(
                $"its schema version is {version}, and this release knows up to {Migrations.Length}; upgrade medreg"
            );
        // One process owns the file, so the write-ahead log needs no shared memory and works on network file systems.
        command.CommandText =
            "PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; "
            + "PRAGMA foreign_keys = ON; PRAGMA secure_delete = ON";
        command.ExecuteNonQuery();
        for (; version < Migrations.Length; version++)
        {
            command.CommandText = $"BEGIN; {Migrations[version]} PRAGMA user_version = {version + 1}; COMMIT";
            command.ExecuteNonQuery();
        }
    }
}
