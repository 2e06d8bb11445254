<?xml version="1.0" encoding="UTF-8"?>
<!-- An engineer sees that the historian's tag is the loop that the others know, and merges the two
     CIRIDs. -->
<ChangeEntryCIRID xmlns="http://www.openoandm.org/xml/CIR/BOD/"
                  xmlns:oa="http://www.openapplications.org/oagis/9" releaseID="1.0">
  <oa:ApplicationArea>
    <oa:Sender>
      <oa:LogicalID>Engineering</oa:LogicalID>
    </oa:Sender>
    <oa:CreationDateTime>2026-03-02T08:04:00Z</oa:CreationDateTime>
    <oa:BODID>e8a28cce-f2c1-5c8f-83d6-05585105ec4f</oa:BODID>
  </oa:ApplicationArea>
  <DataArea>
    <oa:Change responseCode="Always"/>
    <UpdateEntryCIRID xmlns="http://www.openoandm.org/xml/CIR/">
      <OldCIRID>b7e0d9c2-51aa-4c08-8f6e-3d2c1b0a9f87</OldCIRID>
      <NewCIRID>6f1c2a40-8d3b-4e57-9a10-000000000106</NewCIRID>
    </UpdateEntryCIRID>
  </DataArea>
</ChangeEntryCIRID>
