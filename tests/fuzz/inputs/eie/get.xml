<CygNetEnterpriseOperations><GetObjectsReq><AllowPartialFailure>true</AllowPartialFailure><AttrFilter>
<MultiExpr operator="OR" inverse="true"><SingleExpr compare="GT" qualify="Timestamp"><Due>y=2020 m+1 d-4 H=0 M=0 S=0</Due></SingleExpr>
<SingleExpr compare="LE" qualify="NumericInteger"><Equivalent.ERP>7</Equivalent.ERP></SingleExpr></MultiExpr></AttrFilter>
<AttrsToExport><Rated_x0020_power/></AttrsToExport><Parameters><PIT>H-1</PIT>
<ReportMissingOptionalData>Warning</ReportMissingOptionalData></Parameters></GetObjectsReq></CygNetEnterpriseOperations>
