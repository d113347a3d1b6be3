using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using MedReg.Formats.Files;

namespace MedReg.Cli.Options;

internal static class PemFiles
{
    public static X509Certificate2Collection Certificates(string path) => Reading(path, () =>
        {
            var certificates = new X509Certificate2Collection();
            certificates.ImportFromPemFile(path);
            return certificates.Count > 0 ? certificates : throw new BadInputException("it holds no PEM certificate");
        });

    public static X509Certificate2 WithKey(string path, string keyPath) =>
        Reading(keyPath, () => X509Certificate2.CreateFromPemFile(path, keyPath));

    private static T Reading<T>(string path, Func<T> read) => InputFile.Reading(path, () =>
        {
            try
            {
                return read();
            }
            catch (Exception error) when (error is CryptographicException or ArgumentException)
            {
                throw new BadInputException(error.Message);
            }
        });
}
