<CygNetEnterpriseOperations xmlns="urn:example:equipment">
  <GetObjectsReq>
    <KeyList><Key><Loop>P-101</Loop></Key></KeyList>
    <AttrsToExport><Equivalent.ERP/></AttrsToExport>
  </GetObjectsReq>
</CygNetEnterpriseOperations>
