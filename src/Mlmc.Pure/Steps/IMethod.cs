namespace Mlmc;

/// <summary>
/// An estimation method, which you can implement. A method says what to draw and reads the answers, but never sees the model. So
/// it runs on any model and any number of threads, resumes in a job, and can be replicated in a study.
/// </summary>
public interface IMethod
{
    /// <summary>
    /// The method's name in results. A job identifies the method by this name alone, so include the method's settings in it.
    /// </summary>
    string Name { get; }

    /// <summary>
    /// Gives the procedure that solves a problem: what to draw, and what to make of the answers. The same answers must lead to
    /// the same requests, as a job replays them. A study calls this from several threads.
    /// </summary>
    Procedure<Decision> Run(EstimationProblem problem);
}
