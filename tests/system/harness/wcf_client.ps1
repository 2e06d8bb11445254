# Makes the calls that standard input lists as JSON, and prints their results as JSON.
$ErrorActionPreference = 'Stop'
$references = 'System.ServiceModel.Primitives', 'System.ServiceModel.Http', 'System.Xml.XmlSerializer',
    'System.Xml.ReaderWriter', 'System.Collections', 'netstandard'
Add-Type -Path "$PSScriptRoot/wcf_client.cs" -ReferencedAssemblies $references -CompilerOptions '-nowarn:1701'

$results = foreach ($call in [Console]::In.ReadToEnd() | ConvertFrom-Json) {
    [WcfClient]::Call($call.url, $call.binding, $call.user, $call.password, $call.operation, $call.id)
}
ConvertTo-Json -InputObject @($results)
