using System;
using System.Collections.Generic;
using System.Linq;
using System.Reflection;
using CAPEOPEN100;

namespace CapeBridge
{
    /// <summary>
    /// Every call that Python makes on the host's objects, from any engine. A failure is described in LastFailure.
    /// `acquired`, where given, collects the handles of the objects that the calls return.
    /// </summary>
    static unsafe class HostCalls
    {
        public const int Failed = -1, Done = 0, Stopped = 1;
        public const string ByName = "IDispatch.";

        /// <summary>Stands for an interface that only our own materials and packages have. See own_states.py.</summary>
        const string OwnThermo = "OwnThermo";

        [ThreadStatic] public static string LastFailure;

        public static bool Supports(int handle, string name)
        {
            using (HostObjects.Loan loan = HostObjects.Borrow(handle))
                return name == OwnThermo ? loan.Object?.Own is ThermoComponent : loan.Object?.Offers(ReflectedCall.Interface(name)) ?? false;
        }

        /// <param name="method">A method of the standard, a host's own as "IDispatch.Name", or a stream's "Read" or "Write".</param>
        /// <returns>An array of the result, or an empty one after a failure.</returns>
        public static object[] Call(int handle, string method, object[] given, ICollection<int> acquired)
        {
            using (FloatingPoint.ForHostCode())
            {
                try
                {
                    object target = HostObjects.Find(handle) ?? throw Disconnected();
                    ComErrors.Forget();
                    object result = Invoke(target, method, given, acquired);
                    Arrays.RequirePlain(result);
                    return new[] { result };
                }
                catch (Exception error)
                {
                    Explain(handle, method, given, error);
                    return new object[0];
                }
            }
        }

        public static int Run(int handle, Step[] batch, double* input, double* output, ICollection<int> acquired)
        {
            ComErrors.Forget();
            using (FloatingPoint.ForHostCode())
            using (HostObjects.Loan loan = HostObjects.Borrow(handle))
            {
                foreach (Step step in batch)
                {
                    try
                    {
                        if (!step.Run(loan.Object ?? throw Disconnected(), input, output)) return Stopped;
                        if (step.ReturnsObject) acquired?.Add((int)*output);
                    }
                    catch (Exception error)
                    {
                        Explain(handle, step.Operation, step.Arguments, error);
                        if (!step.MayFail) return Failed;
                        *output = double.NaN;
                    }
                    input += step.InputSize;
                    output += step.OutputSize;
                }
                return Done;
            }
        }

        /// <summary>Runs a batch on one row of input after another, until a run is not Done.</summary>
        public static int Repeat(int handle, Step[] batch, int rows, double* input, double* output, ICollection<int> acquired)
        {
            int inputs = batch.Sum(step => step.InputSize), outputs = batch.Sum(step => step.OutputSize), status = Done;
            for (int row = 0; row < rows && status == Done; row++) status = Run(handle, batch, input + row * inputs, output + row * outputs, acquired);
            return status;
        }

        public static void Release(int handle)
        {
            using (FloatingPoint.ForHostCode()) HostObjects.Release(handle);
        }

        static object Invoke(object target, string method, object[] given, ICollection<int> acquired)
        {
            if (!method.Contains(".")) return StreamCalls.Call(method, target, given[0]);
            if (method.StartsWith(OwnThermo + ".", StringComparison.Ordinal)) return ((ThermoComponent)target).Call(method, given);
            if (method.StartsWith(ByName, StringComparison.Ordinal))
            {
                return target is CapeObject own ? own.Call(method, given)
                    : target.GetType().InvokeMember(method.Substring(ByName.Length), BindingFlags.InvokeMethod, null, target, given);
            }
            ReflectedCall call = ReflectedCall.To(method);
            object result = call.Result(target, given);
            if (call.ReturnsObject && result is int handle) acquired?.Add(handle);
            return result;
        }

        static Exception Disconnected() => new InvalidOperationException("The object is no longer connected.");

        static void Explain(int handle, string method, IEnumerable<object> arguments, Exception error)
        {
            var shown = arguments.SelectMany(each => each as string[] ?? new[] { each as string })
                .Where(text => text != null && text.Length < 40);
            LastFailure = $"{method.Split('.').Last()}({string.Join(", ", shown)}) failed: {OwnWords(handle, error) ?? error.Message}";
        }

        static string OwnWords(int handle, Exception error)
        {
            // After any other HRESULT the description is that of an earlier error.
            if ((error.HResult & 0xFFFFFF00) != ((int)CapeErrorInterfaceHR.ECapeUnknownHR & 0xFFFFFF00)) return null;
            try
            {
                object target = HostObjects.Find(handle);
                string words = (target as ECapeUser)?.description ?? (target as ECapeRoot)?.name;
                return string.IsNullOrEmpty(words) ? null : words;
            }
            catch (Exception)
            {
                return null;
            }
        }
    }
}
