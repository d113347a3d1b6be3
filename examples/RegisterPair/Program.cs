using MedReg;

if (args is not [var fixedPath, var movingPath, var outputPath])
{
    Console.Error.WriteLine("usage: RegisterPair FIXED MOVING OUTPUT");
    return 2;
}

var moving = MedicalImage.Load(movingPath);
var registration = Registration.Run(MedicalImage.Load(fixedPath), moving, new() { Transform = "rigid" });
foreach (string doubt in registration.Doubts)
    Console.Error.WriteLine(doubt);

Console.WriteLine($"The fixed origin lies at {registration.Apply(0, 0, 0)} in the moving image.");
registration.Apply(moving).Save(outputPath);
return registration.Doubts.Count == 0 ? 0 : 3;
