// A client of /soap on .NET's WCF, with contracts of the form that its generator makes from a WSDL.
using System.ServiceModel;
using System.ServiceModel.Channels;
using System.Xml.Serialization;

[XmlType(Namespace = WcfClient.Cir)]
public class Registry
{
    public string ID;
}

[MessageContract(WrapperName = "CreateRegistry", WrapperNamespace = WcfClient.Cir)]
public class CreateRegistryRequest
{
    [MessageBodyMember(Namespace = WcfClient.Cir, Order = 0)]
    public Registry Registry;

    [MessageBodyMember(Namespace = WcfClient.Cir, Order = 1)]
    public bool CreateCIRID;
}

[MessageContract(WrapperName = "CreateRegistryResponse", WrapperNamespace = WcfClient.Cir)]
public class CreateRegistryResponse
{
}

[XmlType(Namespace = WcfClient.Cir)]
public class RegistryIdentifier
{
    public string RegistryID;
}

[XmlType(Namespace = WcfClient.Cir)]
public class RegistryNotFoundFault
{
    public string Description;
    public RegistryIdentifier RegistryIdentifier;
}

[ServiceContract(Namespace = WcfClient.Cir)]
[XmlSerializerFormat(SupportFaults = true)]
public interface ICirService
{
    [OperationContract(Action = WcfClient.Cir + "CreateRegistry", ReplyAction = "*")]
    CreateRegistryResponse CreateRegistry(CreateRegistryRequest request);

    [OperationContract(Action = WcfClient.Cir + "DeleteRegistry", ReplyAction = "*")]
    [FaultContract(typeof(RegistryNotFoundFault), Name = "RegistryNotFoundFault")]
    void DeleteRegistry(string RegistryID);
}

public static class WcfClient
{
    public const string Cir = "http://www.openoandm.org/ws-cir/";

    static Binding MakeBinding(string name)
    {
        var binding = new BasicHttpBinding(BasicHttpSecurityMode.TransportWithMessageCredential);
        if (name == "basic")
        {
            binding.Security.Mode = BasicHttpSecurityMode.Transport;
            binding.Security.Transport.ClientCredentialType = HttpClientCredentialType.Basic;
        }
        if (name == "mtom")
            binding.MessageEncoding = WSMessageEncoding.Mtom;
        if (name != "soap12")
            return binding;

        var elements = binding.CreateBindingElements();
        var version = MessageVersion.CreateVersion(EnvelopeVersion.Soap12, AddressingVersion.None);
        elements.Find<TextMessageEncodingBindingElement>().MessageVersion = version;
        return new CustomBinding(elements);
    }

    // Returns "done", or what the caller learns from the exception.
    public static string Call(string url, string binding, string user, string password, string operation, string id)
    {
        var factory = new ChannelFactory<ICirService>(MakeBinding(binding), new EndpointAddress(url));
        factory.Credentials.UserName.UserName = user;
        factory.Credentials.UserName.Password = password;
        try
        {
            ICirService service = factory.CreateChannel();
            if (operation == "create")
                service.CreateRegistry(new CreateRegistryRequest { Registry = new Registry { ID = id } });
            else
                service.DeleteRegistry(id);
            return "done";
        }
        catch (FaultException<RegistryNotFoundFault> fault)
        {
            return "FaultException<RegistryNotFoundFault>: " + fault.Detail.RegistryIdentifier.RegistryID;
        }
        catch (CommunicationException exception)
        {
            return exception.GetType().Name + ": " + exception.Message;
        }
        finally
        {
            factory.Abort();
        }
    }
}
