namespace MedReg.Core;

/// <summary>A run cannot go on, for a cause outside its inputs. The message is for the user.</summary>
internal class RunFailedException(string message, Exception? innerException = null) : Exception(message, innerException);
