<?xml version="1.0" encoding="UTF-8"?>
<!-- The historian's tag for the loop, by its CIRID. -->
<GetEntriesByCIRID xmlns="http://www.openoandm.org/xml/CIR/BOD/"
                   xmlns:oa="http://www.openapplications.org/oagis/9" releaseID="1.0">
  <oa:ApplicationArea>
    <oa:Sender>
      <oa:LogicalID>Dashboard</oa:LogicalID>
    </oa:Sender>
    <oa:CreationDateTime>2026-03-02T08:09:00Z</oa:CreationDateTime>
    <oa:BODID>42b7fab6-c34d-5dcd-8f27-1c119c8c2d6a</oa:BODID>
  </oa:ApplicationArea>
  <DataArea>
    <oa:Get/>
    <GetEntriesByCIRID xmlns="http://www.openoandm.org/xml/CIR/">
      <ExistingCIRID>6f1c2a40-8d3b-4e57-9a10-000000000106</ExistingCIRID>
      <TargetSourceID>Historian</TargetSourceID>
    </GetEntriesByCIRID>
  </DataArea>
</GetEntriesByCIRID>
