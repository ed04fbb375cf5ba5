using System.Text.Json;
using System.Text.Json.Nodes;

namespace Mlmc.Storage;

/// <summary>How a job starts its worker. It stays text until then, so that any platform can merge another's job.</summary>
internal sealed record StoredWorker(string Command, TimeSpan Timeout, string Directory, int Retries)
{
    public static StoredWorker? Of(Model model) =>
        model is WorkerModel worker ? new(worker.Command, worker.Timeout, worker.Directory, worker.Retries) : null;

    public static StoredWorker Read(JsonElement json) => new(
        json.Text("command"), new(json.Whole("timeoutTicks")), json.Text("directory"), json.Optional("retries")?.GetInt32() ?? 0);

    public WorkerModel Model() => WorkerModel.Create(Command, Timeout, Directory).WithRetries(Retries);

    public JsonObject Json() => new()
    {
        ["command"] = Command,
        ["timeoutTicks"] = Timeout.Ticks,
        ["directory"] = Directory,
        ["retries"] = Retries,
    };
}
