<?xml version="1.0" encoding="UTF-8"?>
<!-- The historian registers its tag for the loop on its own, under a CIRID of its own. -->
<ProcessRegistry xmlns="http://www.openoandm.org/xml/CIR/BOD/"
                 xmlns:oa="http://www.openapplications.org/oagis/9" releaseID="1.0">
  <oa:ApplicationArea>
    <oa:Sender>
      <oa:LogicalID>Historian</oa:LogicalID>
    </oa:Sender>
    <oa:CreationDateTime>2026-03-02T08:03:00Z</oa:CreationDateTime>
    <oa:BODID>e74966e0-bfe0-5bd2-acc8-1bbb36916b47</oa:BODID>
  </oa:ApplicationArea>
  <DataArea>
    <oa:Process acknowledgeCode="Always"/>
    <CreateRegistry xmlns="http://www.openoandm.org/xml/CIR/">
      <Registry>
        <ID>Plant</ID>
        <Category>
          <ID>Equipment</ID>
          <CategorySourceID>Site</CategorySourceID>
          <Entry>
            <IDInSource>S1.TIC106.PV</IDInSource>
            <SourceID>Historian</SourceID>
            <CIRID>b7e0d9c2-51aa-4c08-8f6e-3d2c1b0a9f87</CIRID>
          </Entry>
        </Category>
      </Registry>
      <CreateCIRID>false</CreateCIRID>
    </CreateRegistry>
  </DataArea>
</ProcessRegistry>
