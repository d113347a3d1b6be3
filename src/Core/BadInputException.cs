namespace MedReg;

/// <summary>A file or an option cannot be used. The message is one line that names it and the cause.</summary>
public sealed class BadInputException : Exception
{
    /// <summary>Makes the exception from a message meant for the user.</summary>
    public BadInputException(string message, Exception? innerException = null)
        : base(message, innerException) { }
}
