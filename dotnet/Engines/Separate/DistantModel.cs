using System;
using System.Collections.Generic;
using System.Globalization;
using System.IO;
using System.Linq;
using System.Threading;

namespace CapeBridge
{
    /// <summary>
    /// A unit or package in another process, with the checkpoint that its latest reply carried. If the session is
    /// lost, the next call makes the model again from there. See capebridge/bridge/separate/models.py.
    /// </summary>
    sealed class DistantModel
    {
        const string Cure = " Its parameters, connections and saved state are as before this call, and the next call starts afresh.";
        const string Save = "IPersistStream.Save", Load = "IPersistStream.Load", Terminated = "{\"terminated\": true}";
        /// <summary>A model's imports may take longer than its calculation is allowed.</summary>
        const float LeastSecondsToCreate = 120;

        static int lastId;

        readonly int id = Interlocked.Increment(ref lastId);
        readonly Engine engine;
        readonly string kind, model, name, searchPath, notice;
        readonly float seconds;
        /// <summary>The session in which the model was last made, or null before the first.</summary>
        volatile Session home;
        // The checkpoint: the saved state, and the life cycle with the handles of the host's objects.
        Blob archive;
        string links = "{}";
        int[] linkedHandles;

        public DistantModel(Engine engine, string kind, Settings settings, string notice)
        {
            this.notice = notice;
            this.engine = engine;
            this.kind = kind;
            model = settings.Optional("RemoteModel") ?? settings["Model"];
            name = settings["Name"];
            searchPath = settings.Optional("SearchPath") ?? "";
            string limit = settings.Optional("TimeLimit");
            seconds = string.IsNullOrEmpty(limit) ? float.PositiveInfinity : float.Parse(limit, CultureInfo.InvariantCulture);
        }

        ~DistantModel() => Abandon("");

        public void Abandon(string address) => engine?.Abandoned.Enqueue(new object[] { id, address });

        /// <returns>Python's reply, as Peer.Outcome takes it.</returns>
        public object[] Call(string address, string operation, object[] arguments, Func<Reference, object> resolve) =>
            operation == Load && (int)arguments[0] != 0 ? LoadFrom((int)arguments[0], resolve) : Send(address, operation, arguments, resolve);

        /// <summary>
        /// If Python cannot be reached, the state becomes the checkpoint. Save then gives it back, and the model is later
        /// made from it. Were it dropped, the next Save would replace the user's unit with a new one's defaults.
        /// </summary>
        object[] LoadFrom(int stream, Func<Reference, object> resolve)
        {
            MemoryStream outer = StreamCalls.Copy;
            StreamCalls.Copy = new MemoryStream();
            try
            {
                return Send("", Load, new object[] { stream }, resolve);
            }
            catch (Failure) when (home?.IsAlive != true && links != Terminated)
            {
                Blob stored = Archive.Complete(stream);
                if (stored == null) throw;
                archive = stored;
                return new object[2];
            }
            finally
            {
                StreamCalls.Copy = outer;
            }
        }

        object[] Send(string address, string operation, object[] arguments, Func<Reference, object> resolve)
        {
            object[] sent = Array.ConvertAll(arguments, each => each is Peer ? ReferenceTo(each as DistantPeer) : each);
            if (home?.IsAlive != true && TryWithoutPython(operation, sent, out object[] reply)) return reply;
            bool isEdit = operation == "ICapeUtilities.Edit";
            int writes = StreamCalls.Writes;
            try
            {
                Session session = engine.Running();
                if (home != session) CreateIn(session);
                return Exchange(session, address, operation, sent, resolve, isEdit ? float.PositiveInfinity : seconds, isEdit);
            }
            catch (SessionLost loss)
            {
                // Python had written the state before it was lost, so the stream must not get it twice.
                if (operation == Save && StreamCalls.Writes != writes) return new object[2];
                if (TryWithoutPython(operation, sent, out reply)) return reply;
                if (home == null) throw new Failure("ECapeFailedInitialisation", $"{name} could not be created. {loss.Message}", loss.Trace);
                throw new Failure("ECapeComputation", loss.Message + (loss.Message.Contains("\n") ? "\n" + Cure.Trim() : Cure), loss.Trace);
            }
        }

        object ReferenceTo(DistantPeer peer) => peer?.Model == this ? peer.Reference : null;

        /// <summary>Makes the model in a session, as it was at its checkpoint.</summary>
        void CreateIn(Session session)
        {
            lock (this)
            {
                if (home == session) return;
                object[] arguments = { model, name, searchPath, HostProgram.Description, home == null ? notice : "", archive, links };
                object[] reply = Exchange(session, null, kind, arguments, _ => null, Math.Max(seconds, LeastSecondsToCreate), false);
                if (reply[0] != null) throw new Failure((string)reply[0], (string)reply[1], (string)reply[2]);
                home = session;
            }
        }

        object[] Exchange(Session session, string address, string operation, object[] arguments, Func<Reference, object> resolve, float limit, bool isModal)
        {
            var abandoned = new List<object[]>();
            while (abandoned.Count < 1000 && engine.Abandoned.TryDequeue(out object[] each)) abandoned.Add(each);
            object[] reply = session.Exchange(new object[] { id, address, operation, arguments, abandoned.ToArray() }, resolve, limit, isModal);
            archive = reply[1] as Blob ?? archive;
            if (reply[2] is string changed)
            {
                links = changed;
                linkedHandles = reply[3] as int[];
            }
            // Python releases the host's objects only now, so that the checkpoint before never names one that is gone.
            session.Release(reply[4] as int[] ?? new int[0]);
            GC.KeepAlive(this);
            return (object[])reply[0];
        }

        /// <summary>Saving and closing a flowsheet must work with no Python at all.</summary>
        bool TryWithoutPython(string operation, object[] arguments, out object[] reply)
        {
            reply = new object[2];
            switch (archive == null ? "" : operation)
            {
                case "IPersistStream.IsDirty":
                    reply[1] = true;
                    return true;
                case "IPersistStream.GetSizeMax":
                    reply[1] = archive.Bytes.Length;
                    return true;
                case Save:
                    object[] data = { Convert.ToBase64String(archive.Bytes) };
                    if (HostCalls.Call((int)arguments[0], "Write", data, null).Length == 0) throw new Failure("ECapePersistence", "The host's " + HostCalls.LastFailure);
                    return true;
                case "ICapeUtilities.Terminate":
                    foreach (int handle in linkedHandles ?? Enumerable.Empty<int>()) HostCalls.Release(handle);
                    linkedHandles = null;
                    links = Terminated;
                    return true;
                default: return false;
            }
        }
    }
}
