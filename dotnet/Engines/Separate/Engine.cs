using System;
using System.Collections.Concurrent;

namespace CapeBridge
{
    /// <summary>A Python outside the host's process, which is started or connected to again whenever it is lost.</summary>
    sealed class Engine
    {
        static readonly ConcurrentDictionary<string, Engine> known = new ConcurrentDictionary<string, Engine>();

        /// <summary>The objects that the host has let go of, each as its model's id and its address.</summary>
        public readonly ConcurrentQueue<object[]> Abandoned = new ConcurrentQueue<object[]>();

        readonly Func<Session> start;
        Session session;

        Engine(Func<Session> start) => this.start = start;

        public static Engine Named(string name, Func<Session> start) => known.GetOrAdd(name, _ => new Engine(start));

        /// <summary>Python is first reached by a call, so that a stored unit can be loaded while there is none.</summary>
        /// <param name="notice">A message for the user, or nothing.</param>
        public Peer Create(string kind, Settings settings, string notice) =>
            new DistantPeer(new DistantModel(this, kind, settings, notice), new Reference("", kind));

        public Session Running()
        {
            lock (start)
            {
                if (session != null && session.IsAlive) return session;
                session?.End();
                return session = start();
            }
        }
    }
}
