namespace Mlmc;

/// <summary>
/// A way to estimate. It says what to draw and reads the answers, but never sees the model. So it runs on any model and any
/// number of threads, resumes in a job, and is replicated in a study.
/// </summary>
public interface IMethod
{
    /// <summary>What results call it. A job knows it by this alone, so put its settings in it.</summary>
    string Name { get; }

    /// <summary>
    /// What to draw for a problem, and what to make of it. The same answers must lead to the same requests, as a job replays
    /// them. A study calls this from several threads.
    /// </summary>
    Procedure<Decision> Run(EstimationProblem problem);
}
