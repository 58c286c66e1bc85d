using System;
using System.Collections.Concurrent;
using System.Collections.Generic;
using System.Globalization;
using System.Linq;
using System.Reflection;
using System.Runtime.ExceptionServices;
using System.Runtime.InteropServices;
using CAPEOPEN100;

namespace CapeBridge
{
    /// <summary>
    /// Calls any method of the standard, given as "ICapeUnit.Validate". Objects travel as handles and enums as names.
    /// </summary>
    static class ReflectedCall
    {
        // The EPA library, which DWSIM uses, has its own number for "property not available".
        static readonly int[] partlyAvailable = { (int)CapeErrorInterfaceHR.ECapeThrmPropertyNotAvailableHR, unchecked((int)0x80040520) };

        static readonly Dictionary<string, Type> interfaces =
            typeof(ReflectedCall).Assembly.GetTypes().Where(type => type.IsImport).ToDictionary(type => type.Name);

        static readonly ConcurrentDictionary<string, MethodInfo> methods = new ConcurrentDictionary<string, MethodInfo>();

        public static Type Interface(string name) => interfaces[name];

        public static MethodInfo Method(string operation) => methods.GetOrAdd(operation, _ =>
        {
            string[] names = operation.Split('.');
            Type type = Interface(names[0]);
            return type.GetMethod(names[1]) ?? type.GetProperty(names[1]).GetGetMethod();
        });

        /// <returns>One result as it is, and several as an array.</returns>
        public static object Call(string operation, object target, object[] arguments)
        {
            List<object> results = Results(Method(operation), target, arguments);
            return results.Count > 1 ? results.ToArray() : results.FirstOrDefault();
        }

        /// <returns>The [in, out] arguments, and then the return value.</returns>
        public static List<object> Results(MethodInfo method, object target, IEnumerable<object> inputs)
        {
            var given = new Queue<object>(inputs);
            if (!method.DeclaringType.IsInstanceOfType(target))
                throw new InvalidCastException($"The object does not offer {method.DeclaringType.Name}.");
            ParameterInfo[] parameters = method.GetParameters();
            object[] arguments = parameters.Select(each => each.IsOut ? null : Argument(each, given.Dequeue())).ToArray();
            object returned = null;
            try
            {
                returned = method.Invoke(target, arguments);
            }
            catch (TargetInvocationException error)
            {
                ExceptionDispatchInfo.Capture(error.InnerException).Throw();
            }
            var results = parameters.Where(each => each.IsOut).Select(each => arguments[each.Position]).ToList();
            if (method.MethodImplementationFlags.HasFlag(MethodImplAttributes.PreserveSig))
            {
                int status = (int)returned;
                if (status < 0 && !(partlyAvailable.Contains(status) && results.Any(each => each != null)))
                    throw new COMException($"HRESULT 0x{status:X8}", status);
                if (results.Count == 0) results.Add(status);
            }
            else if (method.ReturnType != typeof(void))
            {
                results.Add(IsObject(method.ReturnParameter) ? HostObjects.Adopt(returned) : returned is Enum ? returned.ToString() : returned);
            }
            return results;
        }

        static object Argument(ParameterInfo parameter, object value)
        {
            if (IsObject(parameter)) return HostObjects.Find((int)value);
            Type type = parameter.ParameterType;
            return type.IsPrimitive ? Convert.ChangeType(value, type, CultureInfo.InvariantCulture) : value;
        }

        static bool IsObject(ParameterInfo parameter) =>
            parameter.Attributes.HasFlag(ParameterAttributes.HasFieldMarshal)
            && parameter.GetCustomAttribute<MarshalAsAttribute>()?.Value == UnmanagedType.IDispatch;
    }
}
