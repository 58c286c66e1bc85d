using System;
using System.Collections.Generic;
using System.Linq;
using System.Threading;

namespace CapeBridge
{
    /// <summary>A session has ended in the middle of a call.</summary>
    sealed class SessionLost : Exception
    {
        public readonly string Trace;

        public SessionLost(string cause, string trace = "") : base(cause) => Trace = trace;
    }

    /// <summary>
    /// One life of a Python in another process. Each of the host's threads gets a channel for the length of a call,
    /// and on it the host's objects are called back, and further calls nest. After any fault all of it ends.
    /// </summary>
    abstract class Session
    {
        const int TickMilliseconds = 100, DeepestNesting = 32;

        [ThreadStatic] static Dictionary<Session, Channel> inUse;

        protected readonly byte[] Token = Handshake.Random();

        readonly List<Channel> channels = new List<Channel>();
        readonly Stack<Channel> idle = new Stack<Channel>();
        readonly Callbacks callbacks = new Callbacks();
        Timer clock;
        volatile bool hasEnded, hasTimedOut;

        public virtual bool IsAlive => !hasEnded;

        /// <summary>While a debugger is attached, time is not counted.</summary>
        protected virtual bool IsHeld => false;

        /// <summary>Sends a call, serves the callbacks that follow, and returns the reply. Throws SessionLost.</summary>
        /// <param name="isModal">Whether the host's windows are to paint meanwhile, as for a dialog.</param>
        public object[] Exchange(object[] request, Func<Reference, object> resolve, float seconds, bool isModal)
        {
            inUse = inUse ?? new Dictionary<Session, Channel>();
            if (!inUse.TryGetValue(this, out Channel channel)) inUse[this] = channel = Take(seconds);
            channel.Depth++;
            try
            {
                if (channel.Depth > DeepestNesting) throw new Failure("ECapeUnknown", $"Calls are nested more than {DeepestNesting} deep.");
                Wire.Write(channel.Begin(Channel.Call), request);
                return Converse(channel, resolve, isModal && Platform.IsWindows);
            }
            finally
            {
                if (--channel.Depth == 0) Return(channel);
            }
        }

        public void Release(IEnumerable<int> handles)
        {
            foreach (int handle in handles)
            {
                if (inUse != null && inUse.TryGetValue(this, out Channel channel)) channel.Acquired.Remove(handle);
                HostCalls.Release(handle);
            }
        }

        public void End()
        {
            Channel[] all;
            lock (channels)
            {
                if (hasEnded) return;
                hasEnded = true;
                clock?.Dispose();
                all = channels.ToArray();
            }
            Stop();
            foreach (Channel each in all) each.Dispose();
        }

        /// <summary>Connects and proves the key. Throws Failure or SessionLost.</summary>
        protected abstract Channel Open();

        /// <summary>Says what became of the other side, given the error by which its loss showed.</summary>
        protected abstract SessionLost Loss(Exception sign);

        protected virtual void Stop() { }

        object[] Converse(Channel channel, Func<Reference, object> resolve, bool isModal)
        {
            try
            {
                using (ModalWait modal = isModal ? new ModalWait() : null)
                {
                    while (true)
                    {
                        channel.Send();
                        ArraySegment<byte> body = default(ArraySegment<byte>);
                        byte kind = isModal ? ReceivePainting(modal, channel, out body) : channel.Receive(Channel.LargestFrame, out body);
                        if (kind == Channel.Reply) return (object[])Wire.Read(body, resolve);
                        callbacks.Answer(channel, kind, body);
                    }
                }
            }
            catch (Exception error)
            {
                SessionLost loss = hasTimedOut ? new SessionLost("The model, or another in the same Python, passed its time limit and was stopped.") : Loss(error);
                End();
                throw loss;
            }
        }

        /// <summary>A window that paints may call us meanwhile, and must then get another channel.</summary>
        byte ReceivePainting(ModalWait modal, Channel channel, out ArraySegment<byte> body)
        {
            byte kind = 0;
            var received = default(ArraySegment<byte>);
            inUse.Remove(this);
            try
            {
                modal.Run(() => kind = channel.Receive(Channel.LargestFrame, out received));
            }
            finally
            {
                inUse[this] = channel;
            }
            body = received;
            return kind;
        }

        Channel Take(float seconds)
        {
            Channel channel;
            lock (channels) channel = idle.Count > 0 ? idle.Pop() : null;
            bool isNew = channel == null;
            channel = channel ?? Open();
            channel.SecondsLeft = seconds;
            lock (channels)
            {
                if (isNew) channels.Add(channel);
                if (hasEnded) channel.Dispose();
                else if (clock == null && !float.IsInfinity(seconds)) clock = new Timer(Tick, null, TickMilliseconds, TickMilliseconds);
            }
            return channel;
        }

        void Return(Channel channel)
        {
            inUse.Remove(this);
            channel.SecondsLeft = float.PositiveInfinity;
            if (hasEnded) Release(channel.Acquired.ToArray());
            lock (channels) idle.Push(channel);
        }

        /// <summary>Ticks are counted, not the clock's time, so a host that was suspended loses none.</summary>
        void Tick(object unused)
        {
            if (IsHeld) return;
            lock (channels)
            {
                foreach (Channel each in channels.Where(each => !float.IsInfinity(each.SecondsLeft)))
                    hasTimedOut |= (each.SecondsLeft -= TickMilliseconds / 1000f) < -TickMilliseconds / 2000f;
            }
            try
            {
                if (hasTimedOut) End();
            }
            catch (Exception)
            {
                // On a timer's thread it would end the simulator.
            }
        }
    }
}
